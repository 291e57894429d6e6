"""Ordinary damage to the files of a simulated system never passes for calm, or for a run."""

import datetime as dt
import json

import pandas as pd
import pytest

from reporter.analysis.freshness import late_tables
from reporter.analysis.inputs import LOW_COVERAGE, SET_ASIDE, Inputs
from reporter.analysis.plausibility.judgement import doubts, never_normal
from reporter.analysis.runner import analyse
from reporter.intake.dataset import Dataset
from reporter.intake.load import load_dataset
from reporter.intake.schema import ITEMS, TOTALS
from reporter.publish.edition_info import EditionInfo
from reporter.publish.findings import findings_bytes
from reporter.publish.redaction import copy_for
from reporter.publish.sentences import frame_sentences
from reporter.publish.templating import environment
from reporter.settings import Settings, parse_settings
from reporter.simulation import simulate
from reporter.workspace import Workspace

MONTH = "2023-10"
LARGE, SMALL, OTHER = "SB02", "SB08", "SB09"
DEPOSITS = list(TOTALS["deposits"])
NOT_AMOUNTS = ["car", "interconnectedness", "interbank_count"]


@pytest.fixture(scope="module")
def calm():
    tables = simulate(banks=12, months=72, listed=5, seed=1).until(MONTH).tables
    recent = {n: t[t["date"] >= "2022-07"] for n, t in tables.items() if "date" in t}
    sheets = recent["balance_sheets"]
    system = sheets.groupby("date")[[i for i in ITEMS if i in sheets]].sum().reset_index()
    parts = {"liquidity": 0.131, "interbank": 0.142, "interconnectedness": 0.153}
    components = system[["date"]].assign(**{n: v + system.index / 1000 for n, v in parts.items()})
    whole = {**tables, **recent, "system": system, "payment_components": components}
    return {name: table.reset_index(drop=True) for name, table in whole.items()}


def within(rows, first=MONTH, last=MONTH, bank=None):
    hit = rows["date"].dt.strftime("%Y-%m").between(first, last)
    return hit & (rows["bank"] == bank) if bank else hit


def scaled(rows, times, hit, columns=None):
    rows = rows.copy()
    rows.loc[hit, columns or rows.select_dtypes("float").columns.difference(NOT_AMOUNTS)] *= times
    return rows


def pasted(rows, month, bank=None, decimals=9):
    copy = rows[within(rows, month, month, bank)].assign(date=rows["date"].max())
    copy = copy.round(dict.fromkeys(copy.select_dtypes("float"), decimals))
    rows = pd.concat([rows[~within(rows, bank=bank)], copy])
    return rows.sort_values([key for key in ("date", "bank") if key in rows], ignore_index=True)


def seen(tables, month=MONTH, settings="", **changed):
    return Inputs(Dataset({**tables, **changed}), parse_settings(settings), month)


def doubted(tables, month=MONTH, **changed):
    return [
        (d.kind, d.table, d.bank, d.holds_edition) for d in doubts(seen(tables, month, **changed))
    ]


def edition(calm, sheets, banks=None):
    tables = {"balance_sheets": sheets, "banks": calm["banks"] if banks is None else banks}
    return analyse(Dataset(tables), Settings(), MONTH)


def levels(analysis, model, bank=""):
    rows = analysis.levels
    rows = rows[(rows["model"] == model) & (rows["bank"] == bank) & (rows["indicator"] == "")]
    return rows.set_index("period")


@pytest.mark.parametrize("seed", [1, 2, 3])
def test_sound_data_raise_no_doubt_even_in_a_crisis(seed):
    inputs = Inputs(simulate(banks=20, months=72, listed=5, seed=seed), Settings(), "2024-06")
    assert inputs.set_aside.empty
    assert doubts(inputs) == ()
    assert not never_normal(inputs).any()


@pytest.mark.parametrize("times", [1e3, 1e-3, 1e6, 1e-6, -1])
@pytest.mark.parametrize(
    "table", ["balance_sheets", "positions", "system", "payments", "payment_components"]
)
def test_a_month_in_another_unit_or_sign_holds_the_edition(calm, table, times):
    rows = scaled(calm[table], times, within(calm[table]))
    kind = "negated" if times < 0 else "unit_slip"
    assert (kind, table, "", True) in doubted(calm, **{table: rows})


def test_prices_in_another_unit_are_set_aside_but_a_collapse_is_kept(calm):
    prices = calm["prices"]
    hit = within(prices, bank=LARGE)
    assert doubted(calm, prices=scaled(prices, 1e-3, hit)) == [("unit_slip", "prices", LARGE, True)]
    assert doubted(calm, prices=scaled(prices, 1 / 500, hit)) == []


@pytest.mark.parametrize("times", [1e3, 1e-3])
@pytest.mark.parametrize("columns", [None, DEPOSITS])
def test_neither_a_slip_nor_its_correction_is_a_run(calm, times, columns):
    sheets = calm["balance_sheets"]
    slipped = scaled(sheets, times, within(sheets, "2023-03", "2023-07", LARGE), columns)
    found = edition(calm, slipped)
    own = levels(found, "bank_runs", LARGE)
    assert set(own.loc["2023-03":"2023-07", "note"]) == {SET_ASIDE}
    assert set(own["level"]) == {"normal", "no_data"}
    assert set(levels(found, "bank_runs")["level"]) == {"normal", "no_data"}
    assert found.doubts == ()


@pytest.mark.parametrize("first", ["2022-07", "2022-08", MONTH])
def test_a_slip_swamps_no_weight_however_long_it_lasts(calm, first):
    sheets = calm["balance_sheets"]
    inputs = seen(calm, balance_sheets=scaled(sheets, 1e3, within(sheets, first, bank=SMALL)))
    assert inputs.weights.sum(axis=1).max() < 1.01 * seen(calm).weights.sum(axis=1).max()
    (doubt,) = doubts(inputs)
    assert (doubt.kind, doubt.bank, doubt.period) == ("unit_slip", SMALL, first)
    assert doubt.holds_bank_copy
    # A bank that never had a sound return might be of any size.
    assert doubt.holds_edition == (first == "2022-07")


def test_other_banks_are_judged_as_if_the_slipped_return_had_not_come(calm):
    sheets = scaled(
        calm["balance_sheets"], 0.6, within(calm["balance_sheets"], bank=LARGE), DEPOSITS
    )
    hit = within(sheets, bank=SMALL)
    slipped, without = edition(calm, scaled(sheets, 1e3, hit)), edition(calm, sheets[~hit])
    assert slipped.overall.level in ("elevate", "severe")
    pd.testing.assert_frame_equal(*(a.levels.drop(columns="note") for a in (slipped, without)))
    pd.testing.assert_frame_equal(
        *(a.results["fragility"].tables["fragility_signs"] for a in (slipped, without))
    )


@pytest.mark.parametrize("left", [0.5, 0.01, 0.002, 0.0001, 0])
def test_a_fall_that_may_be_a_run_is_kept(calm, left):
    sheets = calm["balance_sheets"]
    sheets = scaled(sheets, left, within(sheets, "2023-09", "2023-09", LARGE), DEPOSITS)
    assert seen(calm, balance_sheets=sheets).set_aside.empty
    assert seen({"balance_sheets": sheets[["date", "bank", *DEPOSITS]]}).set_aside.empty


@pytest.mark.parametrize(("month", "decimals"), [("2023-09", 9), ("2023-09", 0), ("2023-04", 9)])
@pytest.mark.parametrize("table", ["balance_sheets", "positions", "system"])
def test_earlier_rows_pasted_as_this_month_are_a_repeat(calm, table, month, decimals):
    bank = "" if table == "system" else LARGE
    rows = pasted(calm[table], month, bank, decimals)
    assert doubted(calm, **{table: rows}) == [("repeated", table, bank, True)]


@pytest.mark.parametrize("table", ["payments", "payment_components"])
def test_a_frozen_series_has_no_level(calm, table):
    rows = calm[table].copy()
    hit, columns = within(rows, "2023-08"), rows.columns.drop("date")
    rows.loc[hit, columns] = rows.loc[~hit, columns].iloc[-1].to_numpy()
    found = analyse(Dataset({table: rows}), Settings(), MONTH)
    assert levels(found, "payment_index").loc[MONTH, ["level", "note"]].tolist() == [
        "no_data",
        SET_ASIDE,
    ]
    assert [(d.kind, d.period, d.holds_edition) for d in found.doubts] == [
        ("frozen", "2023-08", True)
    ]


def test_weekends_filled_with_fridays_figures_are_no_doubt(calm):
    days = calm["payments"].set_index("date").asfreq("D").ffill().reset_index()
    assert doubted(calm, payments=days) == []


def test_swapped_codes_hold_both_banks_copies_and_name_neither_to_the_other(calm):
    sheets = calm["balance_sheets"]
    codes = sheets["bank"].replace({LARGE: SMALL, SMALL: LARGE})
    sheets = sheets.assign(bank=codes.where(within(sheets, "2023-09", "2023-09"), sheets["bank"]))
    sheets = sheets.sort_values(["date", "bank"])
    found = doubts(seen(calm, "2023-09", balance_sheets=sheets))
    assert [(d.kind, d.bank, d.holds_bank_copy) for d in found] == [
        ("swapped", LARGE, True),
        ("swapped", SMALL, True),
    ]
    assert SMALL not in str(found[0].message)
    assert doubted(calm, balance_sheets=sheets) == []


def test_a_file_cut_short_has_no_level_for_its_coverage(calm):
    sheets = calm["balance_sheets"]
    found = edition(calm, sheets[sheets["bank"] <= "SB02"])
    assert found.overall.level == "no_data"
    assert levels(found, "bank_runs").loc[MONTH, "note"] == LOW_COVERAGE


def test_a_bank_hidden_by_a_filter_is_missed_unless_it_is_yet_to_open(calm):
    tables = {name: rows[rows["bank"] != SMALL] for name, rows in calm.items() if "bank" in rows}
    tables["balance_sheets"] = tables["balance_sheets"].query("bank != @OTHER")
    assert ("coverage", "balance_sheets", "", True) in doubted(tables, banks=calm["banks"])
    later = pd.Series(pd.Timestamp("2024-01-01"), calm["banks"].index)
    banks = calm["banks"].assign(since=later.where(calm["banks"]["bank"].isin([SMALL, OTHER])))
    assert doubted({"balance_sheets": tables["balance_sheets"], "banks": banks}) == []


def test_a_mistyped_code_leaves_its_bank_silent(calm):
    sheets = calm["balance_sheets"]
    sheets = sheets.assign(bank=sheets["bank"].mask(within(sheets, bank=LARGE), "SB2O"))
    found = doubted(calm, balance_sheets=sheets)
    assert ("silent_systemic", "balance_sheets", LARGE, True) in found
    assert ("unknown_bank", "banks", "SB2O", False) in found


def test_one_month_alone_cannot_show_a_run(calm):
    sheets = calm["balance_sheets"]
    assert doubted(calm, balance_sheets=sheets[within(sheets)]) == [
        ("no_history", "balance_sheets", "", True)
    ]


@pytest.mark.parametrize(
    ("closed", "into"), [("2023-06-30", ""), ("2023-10-15", "SB01"), ("2023-10-15", "")]
)
def test_a_bank_that_files_is_judged_whatever_the_register_says(calm, closed, into):
    sheets, banks = calm["balance_sheets"], calm["banks"].copy()
    banks.loc[banks["bank"] == LARGE, ["closed", "merged_into"]] = [pd.Timestamp(closed), into]
    found = edition(calm, scaled(sheets, 0.6, within(sheets, bank=LARGE), DEPOSITS), banks)
    assert levels(found, "bank_runs", LARGE).loc[MONTH, "level"] == "severe"
    assert found.overall.level in ("elevate", "severe")


def test_a_run_off_written_as_a_fraction_holds_the_edition(calm):
    instruments = pd.DataFrame({"instrument": ["a", "b"], "side": "outflow", "run_off": [0.15, 40]})
    assert doubted(calm, instruments=instruments) == [("fraction", "instruments", "", True)]
    assert doubted(calm, instruments=instruments.assign(run_off=[15.0, 0.0])) == []


@pytest.mark.parametrize("typed", ["2023-10-31", "2023-11-06", "2032-10-06"])
def test_one_mistyped_date_does_not_make_a_week_a_month(calm, typed):
    rows = calm["payments"][calm["payments"]["date"] <= "2023-10-06"].copy()
    rows.loc[rows.index[-1], "date"] = pd.Timestamp(typed)
    assert late_tables(Dataset({"payments": rows}), MONTH) == ("payments",)
    assert doubted(calm, payments=rows) == [("coverage", "payments", "", True)]


def test_a_doubt_about_a_quarterly_return_stands_until_the_next(calm):
    sheets = calm["balance_sheets"][calm["balance_sheets"]["date"].dt.month % 3 == 0]
    tables = {"balance_sheets": sheets, "banks": calm["banks"]}
    assert doubted(tables) == []
    sheets = scaled(sheets, 1e3, within(sheets, "2023-09", bank=LARGE))
    assert doubted(tables, balance_sheets=sheets) == [("unit_slip", "balance_sheets", LARGE, True)]
    assert never_normal(seen(tables, balance_sheets=sheets)).iloc[-3:].tolist() == [
        False,
        True,
        True,
    ]


def test_later_data_set_no_earlier_figure_aside(calm):
    sheets = calm["balance_sheets"]
    sheets = scaled(sheets, 1e3, within(sheets, "2022-11", "2023-02", LARGE))
    sheets = scaled(sheets, 1e-3, within(sheets, "2023-05", "2023-06", LARGE))
    whole = seen({"balance_sheets": sheets}).set_aside
    assert len(whole) == 6
    for month in ("2022-10", "2022-12", "2023-03", "2023-05"):
        early = seen({"balance_sheets": sheets}, month).set_aside
        pd.testing.assert_frame_equal(early, whole[whole["period"] <= month])


def test_with_the_rule_off_every_figure_is_kept(calm):
    sheets = scaled(calm["balance_sheets"], 1e3, within(calm["balance_sheets"]))
    inputs = seen(calm, settings="[data]\nset_aside = false", balance_sheets=sheets)
    assert inputs.panel("deposits").iloc[-1].notna().any()
    assert doubts(inputs) == ()


def test_a_silent_systemic_bank_bars_normal_and_is_named_only_to_those_who_may_know(calm):
    sheets = calm["balance_sheets"]
    assert edition(calm, sheets).overall.level == "normal"
    found = edition(calm, sheets[~within(sheets, "2023-08", bank=LARGE)])
    assert found.overall.level == "no_data"
    assert json.loads(findings_bytes(found))["doubts"][0]["period"] == "2023-08"
    info = EditionInfo(MONTH, 1, dt.datetime(2023, 11, 10, tzinfo=dt.UTC))

    def caveats(audience):
        return frame_sentences(
            environment(copy_for(audience, "en", found, info, Settings()))
        ).caveats

    assert "Simulated Bank 02" in caveats("full")[0]
    assert "Simulated Bank 02" in caveats(f"bank:{LARGE}")[0]
    for audience in ("anonymous", f"bank:{SMALL}"):
        assert copy_for(audience, "en", found, info, Settings()).analysis.doubts == ()
        assert LARGE not in " ".join(caveats(audience))


def test_a_file_with_a_heading_and_no_rows_is_a_warning(tmp_path):
    (tmp_path / "data").mkdir()
    (tmp_path / "data/payment_components.csv").write_text("date,liquidity,interbank\n")
    # A new workspace has nothing but blank sheets.
    assert load_dataset(Workspace(tmp_path), Settings()).faults == ()
    (tmp_path / "data/macro.csv").write_text("date,inflation\n2024-06,3.1\n")
    (fault,) = load_dataset(Workspace(tmp_path), Settings()).faults
    assert (fault.severity, fault.kind, fault.table) == ("warning", "no_rows", "payment_components")

import json

import numpy as np
import pandas as pd
import pytest

from bankrisk.levels import RANKS
from reporter.analysis.inputs import MISSING_RETURN, REPEATED_RETURN, Inputs
from reporter.analysis.runner import combine
from reporter.analysis.stress_test.adapter import INCOMPLETE, NO_POSITIONS
from reporter.analysis.stress_test.declaration import MODEL
from reporter.analysis.stress_test.sources import capital_ratios, macro_series
from reporter.intake.dataset import Dataset
from reporter.intake.schema import ITEMS, TOTALS
from reporter.publish.edition_info import EditionInfo
from reporter.publish.redaction import copy_for
from reporter.settings import parse_settings
from reporter.simulation import simulate
from tests.bankrisk.stress_test.panels import PLANTED, planted

LAST = pd.Timestamp("2024-06-30")


def row(result, bank="", period="2024-06"):
    levels = result.levels.query("indicator == '' and bank == @bank and period == @period")
    return levels.iloc[0]


def said(result):
    return " ".join(map(str, result.caveats))


def restricted(result, tables, audience="anonymous"):
    settings = parse_settings("")
    analysis = combine(Dataset(tables), settings, "2024-06", {"stress_test": result})
    info = EditionInfo("2024-06", 1, LAST)
    return copy_for(audience, "en", analysis, info, settings).analysis.results["stress_test"]


def without(table, bank):
    return table[(table["bank"] != bank) | (table["date"] < LAST)]


def test_the_demo_is_normal_when_calm_and_has_banks_short_in_both_crises(demo):
    months = demo.tables["stress_history"].set_index("period")
    assert set(months.loc["2016-07":"2018-12", "level"]) == {"normal"}
    assert months.loc["2016-07":"2018-12", "banks_short"].sum() == 0
    assert months.loc["2020-03", "level"] == "guarded"
    assert 1 <= months.loc["2024-06", "banks_short"] <= 5


def test_the_demo_uses_the_papers_four_bonds_and_eighteen_deposits(demo):
    series = demo.tables["stress_regressions"].query("horizon == 'long' and status == 'fitted'")
    assert (series["side"] == "outflow").sum() == 18
    assert series["instrument"].str.startswith("corporate_bonds").sum() == 4


def test_the_result_keeps_the_shape_that_every_model_shares(demo):
    assert " ".join(demo.tables["stress_test"]) == (
        "scenario bank currency bucket counterbalancing inflow outflow net shortfall"
    )
    assert " ".join(demo.tables["stress_coefficients"]) == (
        "instrument currency horizon variable lag coefficient std_error p_value"
    )
    assert "SB" not in json.dumps(demo.facts, allow_nan=False) + said(demo)
    assert (demo.levels.query("level == 'no_data'")["note"] != "").all()
    assert not any(kind == np.dtype(object) for t in demo.tables.values() for kind in t.dtypes)


def test_every_table_column_and_fact_is_declared(demo):
    made = {name: set(table) for name, table in demo.tables.items()}
    assert made == {table.name: set(table.columns) for table in MODEL.tables}
    assert set(demo.facts) == set(MODEL.facts.__annotations__)


def test_a_code_keeps_its_word_where_a_shared_column_has_its_name():
    assert MODEL.label("group") == MODEL.table("stress_rates").column("source").words["group"]


@pytest.mark.parametrize("positions_from", ["2000-01", "2023-09", "2030-01"])
def test_cutting_the_inputs_leaves_earlier_levels_alone(run, tables, positions_from):
    late = tables["positions"][tables["positions"]["date"] >= positions_from]
    tables = tables | {"positions": late}
    whole = run(tables).levels
    keys = ["period", "bank", "indicator"]
    for period in ("2023-03", "2024-01"):
        cut, earlier = run(tables, period=period).levels, whole[whole["period"] <= period]
        pd.testing.assert_frame_equal(
            *(rows.sort_values(keys, ignore_index=True) for rows in (cut, earlier))
        )
    assert row(run(tables, period="2023-03"), period="2023-03")["level"] != "no_data"


def test_the_unit_of_amounts_changes_no_level(run, tables):
    sheets, positions = tables["balance_sheets"], tables["positions"]
    scaled = {
        "balance_sheets": sheets.assign(**{i: sheets[i] * 1e6 for i in ITEMS if i in sheets}),
        "positions": positions.assign(amount=positions["amount"] * 1e6),
    }
    pd.testing.assert_frame_equal(run(tables | scaled).levels, run(tables).levels)


def test_a_silent_bank_is_grey_in_the_words_that_the_watchlist_knows(run, tables):
    sheets = without(tables["balance_sheets"], "SB05").copy()
    frozen = sheets.index[sheets["bank"] == "SB04"][-2:]
    sheets.iloc[sheets.index.get_loc(frozen[1]), 2:] = sheets.loc[frozen[0]].iloc[2:]
    positions = without(without(tables["positions"], "SB05"), "SB06")
    result = run(tables | {"balance_sheets": sheets, "positions": positions})
    notes = {"SB04": REPEATED_RETURN, "SB05": MISSING_RETURN, "SB06": NO_POSITIONS}
    for bank, note in notes.items():
        assert tuple(row(result, bank)[["level", "note"]]) == ("no_data", note)
    assert not set(notes) & set(result.tables["stress_test"]["bank"])
    assert result.tables["stress_history"]["coverage"].iloc[-1] < 0.8


def test_a_small_gap_in_coverage_makes_the_level_provisional(run, tables):
    sheets = tables | {"positions": None}
    assert not run(sheets).provisional
    late = run(sheets | {"balance_sheets": without(tables["balance_sheets"], "SB04")})
    assert late.provisional
    assert np.isnan(restricted(late, tables).tables["stress_history"]["coverage"].iloc[-1])
    absent = run(sheets | {"balance_sheets": without(tables["balance_sheets"], "SB01")})
    assert row(absent)["level"] == "no_data"


def test_last_months_positions_do_not_pass_for_this_months(run, tables):
    result = run(tables | {"positions": tables["positions"].query("date < @LAST")})
    assert row(result)["level"] == "no_data"
    assert result.tables["stress_test"].empty
    assert (result.facts["banks"], result.data_date) == (0, "2024-05-31")


def test_positions_alone_are_enough(run, tables):
    result = run({"positions": tables["positions"]})
    assert row(result)["level"] != "no_data"
    assert "to be run for all banks: macro, mild, severe" in said(result)


def test_balance_sheet_totals_stand_in_for_their_parts_and_are_not_counted_twice(run, tables):
    sheets = tables["balance_sheets"]
    totals = {
        name: sheets[list(TOTALS[name])].sum(axis=1) for name in ("deposits", "liquid_assets")
    }
    both = run({"balance_sheets": sheets.assign(**totals)})
    assert not set(totals) & set(both.tables["stress_rates"]["instrument"])
    bare = run({"balance_sheets": sheets[["date", "bank"]].assign(**totals)})
    assert set(bare.tables["stress_rates"]["instrument"]) == set(totals)
    assert "long_securities, other_short_liabilities, short_borrowing." in said(bare)


def test_an_unknown_deposit_item_is_not_taken_for_nil(run, tables):
    sheets = tables["balance_sheets"].copy()
    sheets.loc[(sheets["bank"] == "SB03") & (sheets["date"] == LAST), "savings_deposits"] = np.nan
    assert row(run({"balance_sheets": sheets}), "SB03")["note"] == INCOMPLETE
    assert run({"balance_sheets": sheets.drop(columns="time_deposits")}).status == "absent"


def test_the_users_instruments_replace_the_catalogue_and_change_balance_sheet_items(run, tables):
    instruments = pd.DataFrame(
        {
            "instrument": ["cash", "corporate_uninsured", "interbank_1m", "demand_deposits"],
            "side": ["counterbalancing", "outflow", "outflow", "outflow"],
            "haircut": [50, np.nan, np.nan, np.nan],
            "run_off": [np.nan, 7, np.nan, 33],
        }
    )

    def rates(result, scenario):
        rows = result.tables["stress_rates"].query("scenario == @scenario and bucket == '1m'")
        return rows.set_index("instrument")["rate"].round(9)

    result = run(tables | {"instruments": instruments})
    assert list(rates(result, "macro")[["cash", "corporate_uninsured"]]) == [0.5, 0.07]
    assert rates(result, "basel_lcr").empty
    assumed = run(tables | {"instruments": instruments}, "[stress_test]\nbasel_caps = false")
    assert list(rates(assumed, "basel_lcr")[["corporate_uninsured", "interbank_1m"]]) == [0.4, 1]
    assert "left out: government_bonds" in said(result)
    sheets = run(tables | {"instruments": instruments, "positions": None})
    assert list(rates(sheets, "market_wide")[["cash", "demand_deposits"]]) == [0.5, 0.33]


def test_a_faulty_instrument_fails_the_model_and_says_which(run, tables):
    result = run(tables | {"instruments": pd.DataFrame({"instrument": ["cash"], "side": "asset"})})
    assert (result.status, row(result)["level"]) == ("failed", "no_data")
    assert '"cash": side must be' in str(result.reason)


@pytest.mark.parametrize(("method", "may"), [("default", 3), ("paper", 5)])
def test_gdp_is_carried_forward_but_interpolated_in_the_paper_form(method, may):
    dates = pd.to_datetime(["2023-12-31", "2024-03-31", "2024-06-30"])
    dataset = Dataset({"macro": pd.DataFrame({"date": dates, "gdp_growth": [0.0, 3, 6]})})
    settings = parse_settings(f'[stress_test]\nmethod = "{method}"')
    assert macro_series(Inputs(dataset, settings, "2024-06"))["gdp_growth"]["2024-05"] == may


def test_capital_is_equity_over_assets_until_a_bank_reports_its_ratio():
    dates = pd.date_range("2024-03-31", LAST, freq="ME")
    figures = {"equity": [8.0, 9, 10, 11], "total_assets": 100.0, "car": [np.nan, 20, np.nan, 21]}
    dataset = Dataset({"balance_sheets": pd.DataFrame({"date": dates, "bank": "A", **figures})})
    ratios = capital_ratios(Inputs(dataset, parse_settings(""), "2024-06"))
    assert list(ratios["A"]) == [8, 20, 20, 21]


def test_a_restricted_reader_gets_no_sum_over_one_or_two_banks(demo):
    assert demo.facts["banks_short"] == 1 and demo.facts["share_short"] > 0
    tables = simulate(listed=0).tables
    shown = restricted(demo, tables)
    assert shown.facts["share_short"] is shown.facts["median_survival_days"] is None
    assert np.isnan(row(shown)["value"])
    assert list(shown.levels["level"]) == list(demo.levels.query("bank == ''")["level"])
    own = restricted(demo, tables, "bank:SB07")
    assert row(own, "SB07")["value"] == row(demo, "SB07")["value"]
    sums = {"stress_history": "share_short", "stress_ladder": "shortfall"}
    for table, column in (sums | {"stress_scenarios": "shortfall"}).items():
        rows = shown.tables[table]
        assert rows.loc[rows["banks_short"].between(1, 2), column].isna().all()
        if table != "stress_scenarios":
            assert rows.loc[rows["banks_short"] >= 3, column].notna().all()
    month = shown.tables["stress_ladder"].query("bucket == '1m'")
    parts = month.groupby("scenario", sort=False)["shortfall"].sum(skipna=False)
    assert list(shown.tables["stress_scenarios"]["shortfall"].isna()) == list(parts.isna())
    assert not (shown.tables["stress_scenarios"]["second_share_short"] > 0).any()
    assert not (shown.levels.query("indicator != ''")["value"] > 0).any()


def test_funding_that_grows_in_a_recession_is_a_caveat(run):
    def caveats(slope):
        data = planted(effects=PLANTED | {"gdp_growth": slope})
        macro = data.macro.to_timestamp(how="end").reset_index(names="date")
        tables = {"positions": data.positions(), "instruments": data.instruments(), "macro": macro}
        return said(run(tables, "[stress_test.scenarios.macro]\ncar = 0", "2015-12"))

    assert "understate a recession" in caveats(-0.004)
    assert "understate a recession" not in caveats(0.004)


def test_the_register_says_who_is_closed_systemic_and_in_which_group(run, tables):
    banks, positions = tables["banks"].copy(), tables["positions"]
    banks.loc[banks["bank"] == "SB06", "closed"] = pd.Timestamp("2024-05-31")
    banks["systemic"], banks["group"] = banks["bank"] == "SB04", "One"
    positions = positions[(positions["bank"] != "SB05") | (positions["date"] > "2024")]
    # A bank that went on filing returns would count as open.
    returns = tables["balance_sheets"].query("bank != 'SB06' or date < '2024-05-01'")
    tables = tables | {"balance_sheets": returns}
    result = run(tables | {"banks": banks, "positions": positions})
    assert "SB06" not in set(result.tables["stress_test"]["bank"])
    assert result.levels.query("bank == 'SB06'")["period"].max() == "2024-04"
    own = positions.query("bank == 'SB04' and instrument == 'interbank_1m'")["amount"]
    rates = result.tables["stress_rates"].set_index(["scenario", "instrument", "bucket"])["rate"]
    assert rates["market_wide", "interbank_1m", "1m"] == pytest.approx(
        -own.pct_change().quantile(0.05)
    )
    only = '[stress_test]\nlevel_scenarios = ["idiosyncratic"]'
    sources = run(tables | {"banks": banks, "positions": positions}, only).tables[
        "stress_bank_rates"
    ]
    assert set(sources.query("bank == 'SB05' and side == 'outflow'")["source"]) == {"group"}


@pytest.mark.parametrize("audience", ["anonymous", "bank:SB01", "bank:SB02"])
def test_a_currency_that_one_bank_holds_reaches_only_that_banks_own_rows(run, tables, audience):
    positions = tables["positions"]
    lone = positions[positions["bank"] == "SB02"].assign(currency="JPY")
    result = run(tables | {"positions": pd.concat([positions, lone])})
    shown = restricted(result, tables, audience)
    for name, table in shown.tables.items():
        if "currency" in table:
            assert "JPY" in set(result.tables[name]["currency"]) or name == "stress_bank_rates"
            if "bank" not in table:
                assert set(table["currency"]) == {"IDR"}
    assert ("JPY" in set(shown.tables["stress_test"]["currency"])) == (audience == "bank:SB02")
    assert shown.facts["currencies"] == 1 + (audience == "bank:SB02")
    counts, lags = (shown.tables[f"stress_significant_{name}"] for name in ("counts", "lags"))
    listed = lags.groupby(["side", "horizon", "variable"]).size()
    assert len(counts)
    assert all(c.regressions == listed[c.side, c.horizon, c.variable] for c in counts.itertuples())


def test_a_lone_currencys_shortfall_is_not_the_total_less_the_rest(run, tables):
    toml = "[stress_test.scenarios.run.rates]\noutflow = 100\ncounterbalancing = 90"
    positions = tables["positions"]
    lone = positions[positions["bank"] == "SB02"].assign(currency="JPY")

    def total(*parts):
        result = run(tables | {"positions": pd.concat(parts)}, toml)
        return (
            restricted(result, tables).tables["stress_scenarios"].set_index("scenario").loc["run"]
        )

    assert total(positions)["shortfall"] > 0
    assert total(positions, lone)[["shortfall", "second_shortfall"]].isna().all()


def test_an_instrument_that_one_bank_holds_is_in_no_table_caveat_or_total(run, tables):
    positions = tables["positions"]
    own = positions.query("bank == 'SB02' and instrument == 'cash'")
    rare = {"government_deposits": 1, "government_bills": -1, "gold": 1e-6}
    added = [own.assign(instrument=name, amount=own["amount"] * k) for name, k in rare.items()]
    positions = pd.concat([positions, *added]).sort_values(["date", "bank"], kind="stable")
    result = run(tables | {"positions": positions})
    shown = restricted(result, tables)

    def named(copy):
        text = said(copy) + "".join(table.to_csv() for table in copy.tables.values())
        return {name for name in rare if name in text}

    assert (named(result), named(shown)) == (set(rare), set())
    assert len(shown.caveats) == len(result.caveats)
    ladder = shown.tables["stress_ladder"]
    assert ladder[["outflow", "net"]].isna().all(axis=None)
    assert ladder["counterbalancing"].notna().all()


def test_the_record_looks_only_at_the_months_before_an_event(demo):
    record = demo.tables["stress_record"].query("bank != ''")
    levels = demo.levels.set_index(["bank", "period"])["level"]
    for event in record.itertuples():
        before = [levels[event.bank, str(pd.Period(event.period) - n)] for n in (1, 2, 3)]
        assert event.prior_level == max(before, key=RANKS.get)
    assert (record["prior_level"] != record["level"]).any()
    assert demo.facts["bank_events_foreseen"] < demo.facts["bank_events"] == len(record)


@pytest.mark.parametrize("kept", [(), ("macro",), ("banks",)])
def test_with_no_returns_the_model_is_absent(run, tables, kept):
    assert run({name: tables[name] for name in kept}).status == "absent"

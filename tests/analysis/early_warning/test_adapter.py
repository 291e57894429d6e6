import json
from typing import get_type_hints

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

from bankrisk.methods.early_warning.indicators import CANDIDATES, WEIGHTS
from reporter.analysis.early_warning import adapter, facts
from reporter.analysis.early_warning.declaration import MODEL
from reporter.analysis.early_warning.tables import INDICATORS
from reporter.analysis.inputs import (
    LOW_COVERAGE,
    MISSING_RETURN,
    PARTIAL_COVERAGE,
    REPEATED_RETURN,
    Inputs,
)
from reporter.errors import RefusedError
from reporter.intake.dataset import Dataset
from reporter.intake.schema import ITEMS
from reporter.settings import early_warning, parse_settings
from reporter.simulation import simulate

MONTHS = pd.period_range("2010-01", periods=84, freq="M")
ENDS = MONTHS.to_timestamp(how="end").normalize().as_unit("us")
LAST = str(MONTHS[-1])


def run(tables, period=LAST, toml=""):
    dataset = tables if isinstance(tables, Dataset) else Dataset(tables)
    return MODEL.run(Inputs(dataset, parse_settings(toml), period))


def rows_of(result, bank="", indicator=""):
    levels = result.levels
    return levels[(levels["bank"] == bank) & (levels["indicator"] == indicator)].set_index("period")


def gaps(result, indicator):
    return result.tables["early_warning"].query("indicator == @indicator")["gap"].to_numpy()


def returns(boom=0.0, **banks):
    """Each bank is (deposits, loans / deposits). All grow alike and share every movement."""
    moves = np.random.default_rng(5).normal(0, 0.003, len(MONTHS)).cumsum()
    moves[-3:] += boom * np.arange(1, 4)
    frames = []
    for bank, (size, ratio) in banks.items():
        deposits = size * 1.01 ** np.arange(len(MONTHS))
        columns = {"loans": deposits * (ratio + moves), "deposits": deposits}
        frames.append(pd.DataFrame({"date": ENDS, "bank": bank, **columns}))
    return pd.concat(frames).sort_values(["date", "bank"], ignore_index=True)


def without(rows, bank, months):
    return rows[~((rows["bank"] == bank) & rows["date"].isin(ENDS[months]))]


@pytest.fixture(scope="module")
def ragged():
    """Entries, gaps, a merger, a closure, and a system table that begins late."""
    tables = dict(simulate(8, 84, 0, seed=4, end=LAST, positions=False).tables)
    sheets = without(tables["balance_sheets"], "SB03", slice(0, 30))
    sheets = without(without(sheets, "SB01", [50, 61]), "SB04", slice(55, 70))
    tables["balance_sheets"] = sheets[sheets["date"] != ENDS[20]]
    system = sheets.groupby("date", as_index=False)[[*sheets.columns.intersection(ITEMS)]].sum()
    tables["system"] = system[system["date"] >= ENDS[74]]
    return tables


OWN = """
[early_warning.indicators]
car = { stress = "low" }
rate_rise = { stress = "high", column = "policy_rate", change = true }
queue = { vote = true }
"""


@pytest.fixture(scope="module")
def whole(ragged):
    return run(ragged, toml=OWN)


@settings(max_examples=10)
@given(month=st.sampled_from(list(MONTHS.astype(str))))
def test_later_data_leaves_earlier_levels_alone(ragged, whole, month):
    expected = whole.levels[whole.levels["period"] <= month].reset_index(drop=True)
    pd.testing.assert_frame_equal(run(ragged, month, OWN).levels, expected)


def test_the_unit_of_money_changes_no_level(ragged, whole):
    money = [*ITEMS, "outgoing", "balance", "queue", "interbank_volume"]
    scaled = {
        name: table.assign(**{item: table[item] * 1e6 for item in money if item in table})
        for name, table in ragged.items()
    }
    result = run(scaled, toml=OWN)
    pd.testing.assert_frame_equal(result.levels, whole.levels)
    assert result.tables["early_warning"]["level"].equals(whole.tables["early_warning"]["level"])


def test_the_result_keeps_the_contract_that_redaction_trusts(whole):
    assert (whole.levels.query("level == 'no_data'")["note"] != "").all()
    assert not whole.levels.duplicated(["period", "bank", "indicator"]).any()
    assert "SB0" not in json.dumps(whole.facts, allow_nan=False)
    kinds = {str(kind) for table in whole.tables.values() for kind in table.dtypes}
    assert kinds <= {"str", "float64", "int64", "bool"}
    history = "period indicator value trend gap sigma threshold signal level"
    assert [*whole.tables["early_warning"]][:9] == history.split()
    evaluation = "indicator trend k a b c d power loss first_signal"
    assert [*whole.tables["early_warning_evaluation"]][:10] == evaluation.split()
    assert {*whole.tables["early_warning"]["indicator"]} == {*INDICATORS, "car", "rate_rise"}


def test_every_column_code_and_fact_is_declared(ragged):
    events = pd.DataFrame({"date": ENDS[[55, 80, 80]], "name": "Run", "bank": ["", "", "SB02"]})
    result = run(ragged | {"events": events}, toml=OWN + "[early_warning]\nhold_months = 0")
    assert {*result.tables} == {table.name for table in MODEL.tables}
    for table in MODEL.tables:
        for name, cells in result.tables[table.name].items():
            column = table.columns[name]
            if column.format.kind == "label":
                assert {*cells} <= {*column.words, "", "car", "rate_rise"}
            assert column.format.numeric == (cells.dtype.kind in "if"), name
    found = result.facts
    for record, values in (
        (facts.EarlyWarningFacts, found),
        (facts.Reading, found["foremost"]),
        (facts.NextLevel, found["next"]),
        (facts.Move, found["next"]["moves"][0]),
        (facts.Record, found["record"]),
        (facts.BankCounts, found["banks"]),
    ):
        assert {*values} == {*get_type_hints(record)}


def test_settings_and_words_name_the_librarys_candidates_and_weights():
    names = tuple(each.name for each in CANDIDATES)
    assert names == early_warning.CANDIDATES == tuple(INDICATORS)
    assert tuple(each.name for each in CANDIDATES if each.votes) == names[:5]
    assert early_warning.WeightSet.__args__ == tuple(WEIGHTS)
    assert {*early_warning.Item.__args__} <= {*ITEMS}


@pytest.mark.parametrize(
    ("months", "closed"),
    [(slice(0, 60), None), (slice(60, None), 60), (slice(60, None), None), ([60, 61, 70], None)],
    ids=["enters", "closes", "stops reporting", "is late"],
)
def test_a_very_different_bank_that_comes_or_goes_leaves_the_gaps_alone(months, closed):
    rows = returns(A=(500, 0.8), B=(400, 0.7), C=(100, 3.0))
    tables = {"balance_sheets": without(rows, "C", months)}
    if closed:
        tables["banks"] = pd.DataFrame({"bank": ["C"], "closed": [ENDS[closed]]})
    result, steady = run(tables), run({"balance_sheets": rows})
    for indicator in ("ldr", "ldr_change"):
        np.testing.assert_allclose(gaps(result, indicator), gaps(steady, indicator), atol=1e-8)


def test_the_systems_value_is_the_ratio_of_the_banks_sums():
    rows = without(returns(A=(500, 0.8), C=(100, 3.0)), "C", slice(0, 60))
    sums = rows.groupby("date")[["loans", "deposits"]].sum()
    values = run({"balance_sheets": rows}).tables["early_warning"].query("indicator == 'ldr'")
    np.testing.assert_allclose(values["value"], 100 * sums["loans"] / sums["deposits"])


def test_a_merger_is_no_signal_for_the_buyer_or_the_system():
    rows = returns(A=(500, 0.8), B=(400, 0.7), C=(200, 3.0)).set_index(["bank", "date"])
    merged = rows.copy()
    merged.loc["A", ENDS[-1]] = rows.loc["A", ENDS[-1]] + rows.loc["C", ENDS[-1]]
    merged = merged.drop(index=("C", ENDS[-1])).reset_index()
    banks = pd.DataFrame({"bank": ["C"], "closed": [ENDS[-1]], "merged_into": ["A"]})
    result = run({"balance_sheets": merged, "banks": banks})
    steady = run({"balance_sheets": rows.reset_index()})
    np.testing.assert_allclose(gaps(result, "ldr"), gaps(steady, "ldr"), atol=1e-8)
    found, expected = (
        each.tables["early_warning_banks"].query("bank == 'A' and indicator == 'ldr_change'")
        for each in (result, steady)
    )
    np.testing.assert_allclose(found["gap"], expected["gap"])
    assert LAST not in rows_of(result, "C").index


def test_the_start_of_a_system_table_on_another_basis_is_no_signal():
    rows = returns(A=(500, 0.8))
    system = rows.drop(columns="bank").assign(loans=rows["loans"] + 0.3 * rows["deposits"])
    result = run({"balance_sheets": rows, "system": system[60:]})
    steady = run({"balance_sheets": rows})
    np.testing.assert_allclose(gaps(result, "ldr_change"), gaps(steady, "ldr_change"), atol=1e-8)


@pytest.mark.parametrize(
    ("missing", "boom", "level", "note"),
    [
        (3, -0.02, "normal", ""),
        (10, -0.02, "normal", PARTIAL_COVERAGE),
        (30, -0.02, "no_data", LOW_COVERAGE),
        (30, 0.05, "severe", PARTIAL_COVERAGE),
        (70, 0.05, "no_data", LOW_COVERAGE),
    ],
)
def test_missing_banks_make_the_level_provisional_then_grey(missing, boom, level, note):
    rows = without(returns(boom, A=(100 - missing, 0.8), B=(missing, 0.8)), "B", [-1])
    result = run({"balance_sheets": rows}, toml="[early_warning]\nhold_months = 0")
    for indicator in ("", "ldr_change"):
        assert [*rows_of(result, "", indicator).loc[LAST, ["level", "note"]]] == [level, note]
    assert result.provisional == (note == PARTIAL_COVERAGE)
    assert [*rows_of(result, "B").loc[LAST, ["level", "note"]]] == ["no_data", MISSING_RETURN]


def test_a_ratio_that_many_banks_leave_blank_does_not_grey_out_the_rest():
    sheets = simulate(3, 84, 0, end=LAST, positions=False).tables["balance_sheets"]
    blank = (sheets["bank"] == "SB02") & (sheets["date"] == ENDS[-1])
    result = run({"balance_sheets": sheets.assign(equity=sheets["equity"].mask(blank))})
    assert rows_of(result, "", "inverse_nsfr_change").loc[LAST, "level"] == "no_data"
    assert rows_of(result).loc[LAST, "level"] != "no_data"
    assert rows_of(result).loc[LAST, "note"] == adapter.FEWER_VOTES
    assert [caveat.text for caveat in result.caveats] == [adapter.PROVISIONAL]


def test_a_bank_is_judged_on_its_own_returns_as_a_system_would_be():
    sheets = simulate(3, 84, 0, end=LAST, positions=False).tables["balance_sheets"]
    alone = run({"system": sheets.query("bank == 'SB02'").drop(columns="bank")})
    among = rows_of(run({"balance_sheets": sheets}), "SB02")
    assert among["level"].equals(rows_of(alone)["level"])
    assert among["level"].nunique() >= 4


def test_a_stale_system_table_is_grey_and_says_how_old_it_is():
    result = run({"system": returns(A=(1, 0.8)).drop(columns="bank")[:-2]})
    assert [*rows_of(result).loc[LAST, ["level", "note"]]] == ["no_data", adapter.NO_FIGURE]
    assert result.data_date == "2016-10-31"


def test_candidates_without_a_vote_do_not_make_a_model(ragged):
    assert run({name: ragged[name] for name in ("macro", "payments")}).status == "absent"
    assert run({}).status == "absent"


def test_a_column_of_the_users_own_can_vote_and_a_missing_one_is_reported():
    fear = np.random.default_rng(1).normal(20, 1, len(MONTHS)) + 30 * (MONTHS == LAST)
    toml = '[early_warning.indicators]\nvix = { stress = "high" }\nted = { stress = "high" }'
    result = run({"macro": pd.DataFrame({"date": ENDS, "vix": fear})}, toml=toml)
    assert rows_of(result, "", "vix").loc[LAST, "level"] == "severe" == rows_of(result).level[LAST]
    assert [(c.text, c.values["indicator"]) for c in result.caveats] == [(adapter.NOT_FOUND, "ted")]


def test_a_payment_log_alone_gives_the_queue_at_its_monthly_peak():
    days = pd.date_range("2016-11-01", "2016-12-31", unit="us")
    log = pd.DataFrame({"date": days, "queue": days.day.astype(float)})
    history = run({"log_payments": log, "balance_sheets": returns(A=(1, 0.8))}).tables
    assert [*history["early_warning"].query("indicator == 'queue'")["value"]] == [30, 31]


def test_the_moves_said_to_reach_the_next_level_end_on_its_threshold():
    result = run(
        {"balance_sheets": returns(-0.02, A=(1, 0.8))}, toml="[early_warning]\nhold_months = 0"
    )
    (move,) = result.facts["next"]["moves"]
    latest = result.tables["early_warning_latest"].query("votes").set_index("indicator")
    assert result.facts["next"]["level"] == "guarded"
    assert move["indicator"] == latest["score"].idxmax()
    assert move["at"] == pytest.approx(latest["threshold"][move["indicator"]])


def test_a_banks_event_is_not_the_systems():
    events = pd.DataFrame({"date": ENDS[[-1]], "name": ["Run"], "bank": ["A"]})
    result = run({"balance_sheets": returns(0.05, A=(1, 0.8)), "events": events})
    assert result.tables["early_warning_evaluation"].empty
    (row,) = result.tables["early_warning_events"].itertuples()
    assert (row.bank, row.event, row.months) == ("A", "Run", 13)
    assert row.hits == (rows_of(result, "A")["level"][-14:-1] != "normal").sum() >= 2


@pytest.mark.parametrize(
    ("toml", "cause"),
    [
        ("indicators.ldr_chnage.k = 1", 'did you mean "ldr_change"'),
        ('indicators.ldr.stress = "low"', "takes only k, trend and vote"),
        ("indicators.ldr.k = 1.333", "multiple of 0.01"),
        ("steps = [1, 0.5]", "steps must rise"),
        ("weights.required_funding.cahs = 1", "cahs"),
        ("\n".join(f"indicators.{c.name}.vote = false" for c in CANDIDATES[:5]), "must vote"),
    ],
)
def test_an_impossible_setting_is_refused_with_its_cause(toml, cause):
    with pytest.raises(RefusedError, match=cause):
        parse_settings(f"[early_warning]\n{toml}")


def test_indonesia_is_not_green_when_the_crisis_breaks(real_data):
    result = run(real_data("indonesia"), "2008-10")
    assert [*rows_of(result).loc["2008-10", ["level", "note"]]] == ["guarded", adapter.HELD]
    assert (rows_of(result, "", "ldr_change")["level"]["2007-09":"2008-09"] != "normal").sum() == 12
    assert result.facts["held_until"] == "2009-02"


def test_the_record_admits_that_the_united_states_had_no_warning(real_data):
    record = run(real_data("united-states"), "2019-12").facts["record"]
    assert (record["a"], record["c"]) == (0, 13)
    assert record["loss"] > record["silent_loss"]


def test_south_africas_absent_month_and_frozen_banks_are_grey(real_data):
    result = run(real_data("south-africa"), "2020-08")
    assert [*rows_of(result).loc["2009-09", ["level", "note"]]] == ["no_data", LOW_COVERAGE]
    for bank, month in (("24988", "2014-09"), ("262293", "2018-03")):
        assert [*rows_of(result, bank).loc[month, ["level", "note"]]] == [
            "no_data",
            REPEATED_RETURN,
        ]
    assert not rows_of(result)["level"]["2011-03":"2020-02"].isin(["elevate", "severe"]).any()


def test_what_befell_a_bank_while_it_was_silent_reaches_the_system_when_it_reports():
    rows = returns(A=(90, 0.8), B=(10, 0.8))
    rows.loc[rows.index[-1], "loans"] *= 2
    result = run({"balance_sheets": without(rows, "B", [-3, -2])})
    np.testing.assert_allclose(gaps(result, "ldr"), gaps(run({"balance_sheets": rows}), "ldr"))
    assert rows_of(result).loc[LAST, "level"] == "severe"


def test_the_papers_tables_are_drawn_from_the_rules_tried(whole):
    rules = whole.tables["early_warning_evaluation"].set_index(["indicator", "trend", "k"])
    both = whole.tables["early_warning_smoothing"]
    assert (both["loss"] != both["slow_loss"]).any()
    for row in both.itertuples():
        assert row.loss == rules["loss"][row.indicator, "hp", row.k]
        assert row.slow_loss == rules["loss"][row.indicator, "hp_slow", row.k]
    best = whole.tables["early_warning_selection"].set_index(["indicator", "trend", "k"])
    assert [*best.index] == [*rules.index[rules["best"]]]


def test_an_event_lasts_until_its_end():
    events = pd.DataFrame({"date": ENDS[[60]], "end": ENDS[[64]]})
    result = run({"balance_sheets": returns(A=(1, 0.8)), "events": events})
    rule = result.tables["early_warning_evaluation"].query("in_use").iloc[0]
    # Of 48 months with a σ, five are the event's and six its aftermath.
    assert (rule["a"] + rule["c"], rule["b"] + rule["d"]) == (13, 48 - 13 - 5 - 6)


def test_a_vote_already_at_the_next_level_need_not_move():
    calm = np.cos(np.pi * np.arange(84)) * 0.97 ** np.arange(84)
    macro = pd.DataFrame({"date": ENDS, "w": calm + 9 * (MONTHS == LAST)})
    toml = "[early_warning.indicators]\n" + "".join(f'{x}.stress = "high"\n' for x in "wxyz")
    following = run({"macro": macro.assign(x=calm, y=calm, z=calm)}, toml=toml).facts["next"]
    assert (following["level"], following["votes"]) == ("guarded", 1)
    assert [move["indicator"] for move in following["moves"]] == ["x"]

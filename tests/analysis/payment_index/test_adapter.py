import json

import numpy as np
import pandas as pd
import pytest

from reporter.analysis.inputs import Inputs
from reporter.analysis.payment_index import tables as words
from reporter.analysis.payment_index.declaration import MODEL
from reporter.intake.dataset import Dataset
from reporter.settings import Settings

LAST = "2024-06"


def run(tables, period=LAST, **settings):
    return MODEL.run(Inputs(Dataset(tables), Settings(**settings), period))


def now(result):
    return result.tables["payment_index"].iloc[-1]


def before(table, date):
    return table[table["date"] < date]


def components(first, last, value=0.2):
    dates = pd.date_range(first, last, freq="ME", unit="us")
    parts = dict.fromkeys(["liquidity", "interbank", "interconnectedness"], value)
    return pd.DataFrame({"date": dates, **parts})


def test_indonesia_matches_the_papers_table(shared, real_data):
    dataset = real_data("indonesia")
    result = run(dataset.tables, "2014-12")
    ours = result.tables["payment_index"].set_index("period")
    paper = pd.read_csv(shared / "oracles" / "payment-index-table3.csv", index_col="date").dropna()
    assert ((ours["index"] - paper["index"]).abs() < 0.01).sum() == 119
    assert ours.loc["2008-10", "level"] == "severe"
    assert result.tables["payment_events"]["level"].tolist() == ["elevate", "severe"]


def test_rates_alone_are_no_input(system):
    assert run({"macro": system.tables["macro"]}).status == "absent"


def test_the_simulated_crisis_is_seen_and_every_column_and_fact_is_declared(system, log):
    result = run({**system.tables, **log})
    assert (now(result)["source"], now(result)["level"]) == ("figures", "severe")
    assert result.facts["worst_day"].startswith(LAST)
    json.dumps(result.facts, allow_nan=False)
    assert (result.levels.query("level == 'no_data'")["note"] != "").all()
    assert set(result.facts) == set(MODEL.facts.__annotations__)
    assert set(result.tables) == {table.name for table in MODEL.tables}
    for table in MODEL.tables:
        assert set(result.tables[table.name]) == set(table.columns), table.name


def test_a_log_alone_is_enough_for_an_index(log):
    result = run(log)
    assert now(result)["source"] == "log"
    assert now(result)["level"] != "no_data"
    days = log["log_payments"].set_index("date")
    means = days[["queue", "interbank_count", "interconnectedness"]].resample("ME").mean()
    queue, count, links = (means.iloc[-1] - means.min()) / (means.max() - means.min())
    assert now(result)["index"] == pytest.approx(0.6 * queue + 0.3 * (1 - count) + 0.1 * links)
    used = result.tables["payment_indicators"].dropna(subset="weight")["indicator"]
    assert set(used) == {"queue", "interbank_count", "interconnectedness"}
    banks = result.tables["payment_banks"]
    assert banks["lent"].sum() == pytest.approx(result.tables["payment_links"]["amount"].sum())
    assert banks["peak_use"].is_monotonic_decreasing


def test_reported_balances_complete_a_log(system, log):
    stocks = system.tables["payments"][["date", "balance", "placements"]]
    result = run({**log, "payments": stocks, "macro": system.tables["macro"]})
    assert [each["weight"] for each in result.facts["indicators"]] == pytest.approx(
        [0.2, 0.2, 0.2, 0.15, 0.15, 0.1]
    )


def test_a_log_takes_over_when_reported_figures_end_and_is_never_spliced_to_them(system, log):
    ended = before(system.tables["payments"], "2024-05")
    result = run({**log, "payments": ended})
    assert result.tables["payment_index"]["source"].tolist()[-3:] == ["figures", "log", "log"]
    assert now(result)["index"] == now(run(log))["index"]


# Constant components would be set aside as frozen.
AS_GIVEN = {"set_aside": False}


def test_given_components_win_in_their_months(system):
    given = components("2024-01", "2024-05-31")
    result = run({**system.tables, "payment_components": given}, data=AS_GIVEN)
    table = result.tables["payment_index"]
    assert table["source"].tolist()[-7:] == ["figures", *["components"] * 5, "figures"]
    assert table["index"].iloc[-2] == pytest.approx(0.2)
    days = result.tables["payment_daily"].set_index("date")
    assert days.loc["2024-05", "index"].isna().all()


def test_cutting_the_inputs_leaves_earlier_levels_alone(system, log):
    tables = {
        **log,
        "macro": system.tables["macro"],
        "payments": before(system.tables["payments"], "2024-04"),
        "payment_components": components("2022-03", "2022-05-31"),
    }
    whole = run(tables).levels
    for period in ("2019-03", "2021-06", "2022-04", "2023-02", "2024-04"):
        earlier = whole[whole["period"] <= period].reset_index(drop=True)
        pd.testing.assert_frame_equal(run(tables, period).levels, earlier)


def test_figures_that_stopped_are_no_data(system):
    result = run({**system.tables, "payments": before(system.tables["payments"], LAST)})
    assert (now(result)["level"], result.facts["last_judged"]) == ("no_data", "2024-05")
    assert result.data_date == "2024-05-31"


@pytest.mark.parametrize(
    ("columns", "since", "note"),
    [
        (["queue"], LAST, words.INDICATOR_MISSING),
        (["interconnectedness"], LAST, words.PART_MISSING),
        (["queue", "outgoing"], "2024-06-10", words.FEW_DAYS),
    ],
)
def test_a_gap_makes_the_level_provisional(system, columns, since, note):
    payments = system.tables["payments"].copy()
    payments.loc[payments["date"] >= since, columns] = np.nan
    result = run({**system.tables, "payments": payments})
    assert (result.provisional, now(result)["note"]) == (True, note)
    assert result.caveats


def test_an_indicator_that_was_flat_in_the_base_is_not_dropped_in_silence(system):
    payments = system.tables["payments"].copy()
    payments.loc[payments["date"] < LAST, "queue"] = 0
    result = run({"payments": payments}, payment_index={"base": ["2018-07", "2023-12"]})
    assert words.LEFT_OUT in [caveat.text for caveat in result.caveats]


def test_a_long_outage_is_a_caveat_and_leaves_the_index_alone(system):
    payments = system.tables["payments"].copy()
    payments.loc[payments.index[-1], "rtgs_downtime"] = 6
    result = run({**system.tables, "payments": payments})
    assert [caveat.text for caveat in result.caveats] == [words.OUTAGE]
    assert now(result)["index"] == now(run(system.tables))["index"]


def test_a_policy_rate_listed_at_decisions_stands_until_the_next():
    days = pd.bdate_range("2024-01-01", "2024-04-30", unit="us")
    macro = pd.DataFrame({"overnight_rate": 6.0}, days)
    macro.loc[pd.to_datetime(["2024-01-01", "2024-03-15"]), "policy_rate"] = [5.0, 5.5]
    payments = pd.DataFrame({"date": days, "queue": 1.0})
    result = run({"macro": macro.reset_index(names="date"), "payments": payments}, "2024-04")
    spread = result.tables["payment_daily"].set_index("date")["spread"]
    assert set(spread[:"2024-03-14"].dropna()) == {1}
    assert set(spread["2024-03-15":].dropna()) == {0.5}
    assert spread[days].notna().all()


def test_the_record_counts_misses_and_false_alarms():
    parts = components("2020-01", "2021-12-31")
    parts.iloc[[2, 4, 12], 1:] = 0.7
    starts = pd.to_datetime(["2020-03-31", "2021-11-30", "2021-01-31"])
    events = pd.DataFrame(
        {"date": starts, "name": ["seen", "missed", "own"], "bank": ["", "", "A"]}
    )
    record = run({"payment_components": parts, "events": events}, "2021-12", data=AS_GIVEN).facts[
        "record"
    ]
    assert record == {"events": 2, "caught": 1, "calm_months": 15, "calm_raised": 1, "calm_high": 1}


def test_a_source_that_comes_later_does_not_claim_an_earlier_gap(system):
    ended = before(system.tables["payments"], "2024-01")
    result = run({"payments": ended, "payment_components": components("2024-05", "2024-06-30")})
    sources = result.tables["payment_index"]["source"]
    assert sources.tolist()[-3:] == ["figures", "components", "components"]


def test_a_rate_published_late_counts_only_once_it_is_known(system):
    def spreads(**lags):
        table = run(system.tables, data={"publication_lags": lags}).tables["payment_indicators"]
        return table.query("indicator == 'spread'").set_index("period")["value"]

    assert spreads(overnight_rate=1, policy_rate=1)[LAST] == pytest.approx(spreads()["2024-05"])


def test_reported_loans_stand_in_where_a_log_marks_none(system, log):
    unmarked = log["log_payments"].drop(columns="interbank_count")
    loans = system.tables["payments"][["date", "interbank_count"]]
    facts = run({"log_payments": unmarked, "payments": loans}).facts
    [count] = [each for each in facts["indicators"] if each["indicator"] == "interbank_count"]
    assert facts["source"] == "log"
    assert count["value"] == pytest.approx(loans.set_index("date").loc[LAST].mean().item())

import json
from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from bankrisk import CovarOptions
from reporter.analysis.covar import tables as words
from reporter.analysis.covar.declaration import MODEL
from reporter.analysis.inputs import Inputs
from reporter.errors import RefusedError
from reporter.intake.dataset import Dataset, Fault
from reporter.messages import Message
from reporter.settings import parse_settings
from reporter.settings.covar import CovarSettings
from tests.bankrisk.covar.markets import market, moved, stormy

PRICES = market().add_prefix("BANK-")
SHARES = np.array([6, 2, 3, 3, 3, 3]) / PRICES.iloc[-1]
BIG, SMALL = "BANK-A", "BANK-B"


def dataset(prices=PRICES, **tables):
    columns = {"price": prices.stack(), "market_cap": (prices * SHARES[prices.columns]).stack()}
    rows = pd.DataFrame(columns).dropna().rename_axis(["date", "bank"]).reset_index()
    return Dataset({"prices": rows, **tables})


def run(data, period="2005-12", toml=""):
    return MODEL.run(Inputs(data, parse_settings(f"[covar]\ndraws = 0\n{toml}"), period))


def now(result, bank=""):
    return result.levels.query("bank == @bank").iloc[-1]


def until(banks, last, prices=PRICES):
    prices = prices.copy()
    prices.loc[prices.index > last, banks] = np.nan
    return prices


def macro(values):
    ends = pd.date_range("2000-01-31", periods=len(values), freq="ME", unit="us")
    return pd.DataFrame({"date": ends, "spread": values})


@pytest.fixture(scope="module")
def troubled():
    """Every kind of bad price at once, a state variable, and a storm."""
    prices = until([SMALL], "2005-03-10", stormy(PRICES, "2004-09", "2004-11"))
    prices = moved(prices, BIG, "2003-09-30", 2, "2003-10-01")
    prices = moved(prices, "BANK-C", "2004-05-31", 0.5)
    prices.loc[:"2001-06", "BANK-F"] = np.nan
    prices.loc["2004-02":"2004-03", "BANK-E"] = prices.loc["2004-01-30", "BANK-E"]
    closed = pd.DataFrame({"bank": [SMALL], "closed": pd.to_datetime(["2005-06-30"])})
    data = dataset(prices, macro=macro(np.sin(np.arange(72))), banks=closed)
    toml = 'state_variables = { spread = "change" }\n[data]\npublication_lags = { spread = 1 }'
    return data, toml, run(data, toml=toml)


@settings(max_examples=8)
@given(st.sampled_from(["2003-09", "2004-05", *pd.period_range("2000-01", "2005-11", freq="M")]))
def test_later_data_leaves_earlier_levels_alone(troubled, month):
    data, toml, whole = troubled
    cut = run(data, str(month), toml)
    if cut.status == "ok":
        earlier = whole.levels[whole.levels["period"] <= str(month)]
        assert_frame_equal(cut.levels, earlier.reset_index(drop=True))
        assert_frame_equal(
            cut.tables["covar"], whole.tables["covar"].head(len(cut.tables["covar"]))
        )
    else:
        assert str(month) == "2000-01", "only the month before the first published spread"


def test_multiplying_all_amounts_by_a_million_changes_no_level(troubled):
    data, toml, whole = troubled
    rows = data.tables["prices"]
    rows = rows.assign(price=rows["price"] * 1e6, market_cap=rows["market_cap"] * 1e6)
    scaled = run(replace(data, tables={**data.tables, "prices": rows}), toml=toml)
    assert scaled.levels["level"].equals(whole.levels["level"])


def test_the_result_keeps_the_rules_that_redaction_trusts(troubled):
    result = troubled[2]
    assert "BANK-" not in json.dumps(result.facts, allow_nan=False) + "".join(result.levels["note"])
    assert (result.levels.query("level == 'no_data'")["note"] != "").all()
    for name, table in result.tables.items():
        assert "object" not in set(table.dtypes.astype(str)), name
        others = table.drop(columns=["bank", "affected_bank"], errors="ignore")
        assert "BANK-" not in others.to_csv(), name
    columns = ["date", "bank", "return", "var", "covar", "delta_covar"]
    assert result.tables["covar"].columns[:6].tolist() == columns


def test_every_table_column_and_fact_is_declared(troubled):
    result = troubled[2]
    assert set(result.facts) == set(MODEL.facts.__annotations__)
    assert set(result.tables) == {table.name for table in MODEL.tables}
    for table in MODEL.tables:
        assert set(result.tables[table.name]) == set(table.columns), table.name


def test_impact_is_the_size_of_delta_covar_and_names_the_bank_most_affected():
    prices = stormy(market(12, (0.5, 0.5, 0.5)), "2000", factor=3, banks="C").add_prefix("BANK-")
    prices["BANK-D"] = prices[BIG] * market(12, (0,), seed=1)["A"] ** 0.3
    tables = run(dataset(prices), "2011-12").tables
    impact = tables["covar_impact"].set_index("bank")
    assert impact["impact"].tolist() == (-tables["covar_ranks"]["delta_covar"]).tolist()
    assert impact.loc[BIG, "affected_bank"] == "BANK-D"
    pairs = tables["covar_pairs"].set_index(["bank", "affected_bank"])["covar"]
    assert pairs[BIG, "BANK-C"] < 2 * pairs["BANK-C", BIG]


def test_a_calm_month_is_normal_and_says_how_far_guarded_is():
    result = run(dataset())
    assert (now(result)["level"], result.provisional, result.caveats) == ("normal", False, ())
    assert result.facts["next_level"] == "guarded"
    assert result.facts["next_delta_covar"] == pytest.approx(1.25 * result.facts["usual"])
    assert result.facts["previous_ratio"] == result.levels.query("bank == ''")["value"].iloc[-2]
    weekly = result.tables["covar"]
    breached = (weekly["return"] < weekly["var"]).mean()
    assert result.facts["backtests"][0]["rate"] == pytest.approx(breached)


@pytest.mark.parametrize(
    ("prices", "level", "note"),
    [
        (until([SMALL], "2005-11-30"), "normal", words.PARTLY_PRICED),
        (until([BIG], "2005-11-30"), "no_data", words.TOO_FEW_PRICED),
        (until([BIG], "2005-08-31"), "normal", ""),
        (until([BIG], "2005-11-30", stormy(PRICES, "2005-11")), "severe", words.PARTLY_PRICED),
        (moved(PRICES, BIG, "2005-12-07", 3, "2005-12-07"), "normal", words.PARTLY_PRICED),
        (PRICES[:"2005-12-20"], "normal", words.LATE_PRICES),
        (PRICES[:"2005-12-09"], "no_data", words.TOO_FEW_PRICED),
        (PRICES[:"2005-11"], "no_data", words.NO_PRICES),
        (PRICES[:"2005-11"].reindex(PRICES.index).ffill(), "no_data", words.NO_PRICES),
        (PRICES["2003-06":], "no_data", words.SHORT_PAST),
        (PRICES["2005-12-30":], "no_data", words.NO_PRICES),
        (PRICES.resample("ME").last(), "no_data", words.NONE_ESTIMABLE),
    ],
)
def test_missing_prices_are_never_simply_green(prices, level, note):
    result = run(dataset(prices))
    assert (now(result)["level"], now(result)["note"]) == (level, note)
    assert result.provisional == (level != "no_data" and note != "")


def test_a_closed_bank_is_not_missing():
    closed = pd.DataFrame({"bank": [BIG], "closed": pd.to_datetime(["2005-11-30"])})
    result = run(dataset(banks=closed))
    assert (now(result)["level"], now(result)["note"]) == ("normal", "")
    assert now(result, BIG)["period"] == "2005-11"
    assert BIG not in result.tables["covar_ranks"]["bank"].tolist()


def test_a_delisted_share_is_grey_for_a_year_and_then_has_no_row():
    last = now(run(dataset(until([SMALL], "2004-06-30"))), SMALL)
    assert last[["period", "level", "note"]].tolist() == [
        "2005-06",
        "no_data",
        words.NOTES["no_price"],
    ]


def test_an_unlisted_bank_is_not_listed_and_has_no_level():
    result = run(dataset(banks=pd.DataFrame({"bank": ["PRIVATE"]})))
    assert result.tables["covar_status"].set_index("bank")["status"]["PRIVATE"] == "not_listed"
    assert "PRIVATE" not in set(result.levels["bank"])


def test_a_lone_jump_is_a_caveat_that_belongs_to_its_bank():
    result = run(dataset(moved(PRICES, SMALL, "2005-12-07", 0.5)))
    assert [caveat.bank for caveat in result.caveats] == ["", SMALL]
    assert (now(result)["level"], result.provisional) == ("normal", True)


def test_an_erratic_large_bank_is_named_and_makes_the_level_provisional():
    swings = 1 + 0.04 * (np.arange(len(PRICES["2005-12":])) % 2)
    result = run(dataset(moved(PRICES, BIG, "2005-12", swings)))
    assert (now(result)["level"], result.provisional) == ("normal", True)
    assert result.caveats[-1].bank == BIG


def test_price_times_shares_is_the_capitalisation():
    rows = dataset().tables["prices"]
    rows = rows.assign(shares=rows.pop("market_cap") / rows["price"])
    assert_frame_equal(run(Dataset({"prices": rows})).levels, run(dataset()).levels)


def test_a_publication_lag_delays_a_state_variable():
    values, named = np.sin(np.arange(72)), 'state_variables = { spread = "level" }\n'
    lagged = run(
        dataset(macro=macro(values)), toml=named + "[data]\npublication_lags = {spread = 2}"
    )
    shifted = run(dataset(macro=macro(np.r_[np.nan, np.nan, values[:-2]])), toml=named)
    assert_frame_equal(lagged.levels, shifted.levels)


def test_an_unknown_state_variable_fails_the_model_by_name():
    result = run(dataset(), toml='state_variables = { vix = "level" }')
    assert (result.status, now(result)["level"]) == ("failed", "no_data")
    assert "vix" in str(result.reason)


def test_an_unreadable_macro_file_stops_only_a_form_that_reads_it():
    data = replace(dataset(), faults=(Fault("error", "unreadable", Message("torn"), "macro"),))
    assert run(data).status == "ok"
    assert run(data, toml='method = "paper"').status == "failed"


def test_the_paper_form_says_what_it_had_to_do_without():
    result = run(dataset(), toml='method = "paper"')
    assert (result.method, result.facts["quantile"]) == ("paper", 0.01)
    assert (result.facts["returns_of"], result.facts["state_variables"]) == ("shares", [])


def test_the_record_shows_an_event_seen_and_an_event_missed():
    dates = pd.to_datetime(["2004-03-31", "2005-10-31", "2005-11-30"])
    events = pd.DataFrame({"date": dates, "name": list("xyz"), "bank": ["", "", BIG]})
    table = run(dataset(stormy(PRICES, "2005-10", factor=5), events=events)).tables["covar_events"]
    assert table["during_level"].tolist() == ["normal", "severe"]
    assert table["before_level"].iloc[1] in ("normal", "guarded")


def test_with_no_prices_the_model_is_absent():
    assert run(Dataset({"macro": macro([1.0])})).status == "absent"


def test_the_settings_default_to_the_librarys_options():
    for field in fields(CovarOptions):
        assert getattr(CovarSettings(), field.name) == getattr(CovarOptions(), field.name)


@pytest.mark.parametrize("line", ["draws = 5", "tail_quantile = 0.1", "refit_months = 5"])
def test_a_setting_that_makes_no_sense_is_refused(line):
    with pytest.raises(RefusedError, match=line.split()[0]):
        parse_settings(f"[covar]\n{line}")


def test_banks_are_ranked_by_the_mean_link_that_they_give_and_receive():
    tables = run(dataset()).tables
    ranks, pairs = tables["covar_ranks"].set_index("bank"), tables["covar_pairs"]
    for name, side in (("given", "bank"), ("received", "affected_bank")):
        means = pairs.groupby(side)["added_share"].mean().sort_values(ascending=False)
        assert ranks.loc[means.index, name].tolist() == pytest.approx(means.tolist())
        assert ranks.loc[means.index, f"{name}_rank"].tolist() == [1, 2, 3, 4, 5, 6]

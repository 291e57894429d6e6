import numpy as np
import pandas as pd
import pytest
from scipy.optimize import linprog
from scipy.stats import binom, chi2, chi2_contingency

from bankrisk import CovarOptions, covar
from bankrisk.methods.covar.backtest import backtest
from bankrisk.methods.covar.tables import with_ranks
from tests.bankrisk.covar.markets import market, moved

PAPER = CovarOptions(method="paper", draws=0)
CAPS = market(8, (0.9, 0.7, 0.5)).resample("W-FRI").last().loc[:"2007"] * [3, 2, 1]
ENDS = pd.date_range("1999-12-31", "2007-12-31", freq="ME", unit="us")


def wandering(seed, index, columns):
    steps = np.random.default_rng(seed).normal(0, 0.01, (len(index), len(columns)))
    return pd.DataFrame(np.exp(steps.cumsum(axis=0)), index, list(columns))


ASSETS, EQUITY = 1000 * wandering(1, ENDS, "ABC"), 90 * wandering(2, ENDS, "ABC")
SLOW = wandering(3, ENDS, ["inflation", "policy_rate", "m2"])
INDEX = wandering(4, CAPS.index, ["market_index"])


def run(prices=CAPS, caps=CAPS, equity=EQUITY, options=PAPER):
    state = INDEX.join(SLOW, how="outer")
    return covar(
        prices, market_cap=caps, assets=ASSETS, equity=equity, state=state, options=options
    )


def weekly(monthly):
    return monthly.resample("D").interpolate().reindex(CAPS.index)


def highs(y, X):
    rows, columns = X.shape
    costs = np.r_[np.zeros(columns), np.full(rows, 0.01), np.full(rows, 0.99)]
    bounds = [(None, None)] * columns + [(0, None)] * 2 * rows
    equal = np.hstack([X, np.eye(rows), -np.eye(rows)])
    return linprog(costs, A_eq=equal, b_eq=y, bounds=bounds).x[:columns]


def test_the_papers_equations_worked_through_with_highs_give_the_same_figures():
    value = CAPS * weekly(ASSETS) / weekly(EQUITY)
    changes = INDEX.join(weekly(SLOW)).pct_change()
    lags = pd.concat([changes[name].shift(lag) for name in changes for lag in (1, 2, 3, 4)], axis=1)
    M = np.column_stack([np.ones(len(lags)), lags])[5:]
    returns, system = value.pct_change()[5:], value.sum(axis=1).pct_change()[5:]
    var = {bank: M @ highs(returns[bank], M) for bank in "AB"}

    def conditional(y):
        return np.column_stack([M, var["B"]]) @ highs(y, np.column_stack([M, returns["B"]]))

    delta = conditional(system) - M @ highs(system, M)
    result = run()
    found = result.weekly.query("bank == 'B'")
    assert result.returns_of == "assets"
    assert found["return"].tolist() == pytest.approx(returns["B"].tolist())
    assert found["var"].tolist() == pytest.approx(var["B"], abs=1e-7)
    assert found["delta_covar"].tolist() == pytest.approx(delta, abs=1e-7)
    assert result.ranking.set_index("bank")["delta_covar"]["B"] == pytest.approx(delta.mean())
    assert result.banks["var"].iloc[-2] == pytest.approx(var["B"][-4:].mean())
    pair = conditional(returns["A"]).mean()
    assert result.pair_covar.loc["A", "B"] == pytest.approx(pair)
    assert result.pair_ratio.loc["A", "B"] == pytest.approx(pair / var["A"].mean() - 1)
    rows = result.coefficients.query("bank == 'B' and equation == 'var'")
    assert rows["coefficient"].tolist() == pytest.approx(highs(returns["B"], M), abs=1e-5)
    assert rows[["variable", "lag"]].iloc[6].tolist() == ["inflation", 2]


def test_the_papers_var_is_backtested_out_of_sample_where_it_overfits():
    result = run()
    in_sample = (result.weekly["return"] < result.weekly["var"] - 1e-12).mean()
    assert in_sample <= 0.01 < 0.03 < result.backtest["rate"].mean()


def test_negative_equity_is_not_estimable_and_stays_out_of_the_system():
    result = run(equity=moved(EQUITY, "A", "2006-06", -1))
    assert set(result.banks.query("bank == 'A'")["status"]) == {"negative_equity"}
    others = run(CAPS[["B", "C"]], CAPS[["B", "C"]])
    pd.testing.assert_frame_equal(result.weekly, others.weekly)


def test_a_bank_without_book_values_is_not_mixed_in_on_share_returns():
    assert run(equity=EQUITY.drop(columns="C")).banks["status"].iloc[-1] == "no_books"


def test_a_share_issue_is_not_a_return_on_assets():
    assert run(caps=moved(CAPS, "A", "2005-06", 2)).weekly["return"].max() < 0.15


def test_share_returns_stand_in_where_there_are_no_book_values():
    result = covar(CAPS, state=INDEX, options=PAPER)
    assert (result.returns_of, result.state_variables) == ("shares", ("market_index",))
    assert result.weekly["return"].iloc[-1] == pytest.approx(CAPS["C"].pct_change().iloc[-1])


def test_ranks_are_those_of_the_papers_table_7(shared):
    table = pd.read_csv(shared / "oracles" / "covar-table7.csv", index_col="bank")
    values = pd.DataFrame({"delta_covar": table["delta_covar_pct"], "var": table["var_pct"]})
    found = with_ranks(values.sort_index())
    assert found["rank"].to_dict() == table["delta_covar_rank"].to_dict()
    assert found["var_rank"].to_dict() == table["var_rank"].to_dict()


def test_kupiec_and_christoffersen_are_scipys_likelihood_ratio_tests():
    hits = np.zeros(300)
    hits[[10, 11, 12, 50, 51, 90, 130, 170, 171, 250]] = 1
    returns = np.r_[-hits, np.nan, -1.0][:, None]
    row = backtest(["A"], returns, {0.05: np.full((302, 1), -0.5)}).iloc[0]
    assert (row["weeks"], row["breaches"]) == (301, 11)
    ratio = 2 * (binom.logpmf(11, 301, 11 / 301) - binom.logpmf(11, 301, 0.05))
    assert row["kupiec_p"] == pytest.approx(chi2.sf(ratio, 1))
    # The breach after the gap follows no known week.
    runs = chi2_contingency(pd.crosstab(hits[:-1], hits[1:]), False, "log-likelihood")
    assert row["christoffersen_p"] == pytest.approx(runs.pvalue)


def test_a_var_that_was_never_breached_fails_on_its_rate_and_has_no_test_of_independence():
    row = backtest(["A"], np.zeros((200, 1)), {0.05: np.full((200, 1), -1.0)}).iloc[0]
    assert row["kupiec_p"] == pytest.approx(chi2.sf(-400 * np.log(0.95), 1))
    assert np.isnan(row["christoffersen_p"])

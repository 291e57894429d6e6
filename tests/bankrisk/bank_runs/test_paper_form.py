import numpy as np
import pandas as pd
import pytest

from bankrisk import BankRunsOptions, bank_runs, switching_autoregression
from bankrisk.methods.bank_runs.paper import _criterion
from tests.bankrisk.bank_runs.panels import calm, deposits_from, month_of, panel, switching_series


def paper(deposits, covariates=None, **options):
    settings = BankRunsOptions(method="paper", **options)
    return bank_runs(deposits, covariates=covariates, options=settings)


def one_bank(percent):
    index = pd.period_range("1980-01", periods=len(percent), freq="M")
    return deposits_from(pd.DataFrame({"A": percent / 100}, index))


@pytest.mark.parametrize(("criterion", "lags"), [("aic", {2, 3}), ("sbc", {2})])
def test_the_criterion_finds_a_second_lag(criterion, lags):
    rng, y = np.random.default_rng(1), np.zeros(400)
    for t in range(2, 400):
        y[t] = 0.6 * y[t - 2] + rng.normal(0, 4 if t % 100 > 75 else 1)
    assert paper(one_bank(y), lag_criterion=criterion).fits["lag"][0] in lags


def test_lags_are_compared_on_the_same_months():
    y = switching_series(0)
    _, aic = _criterion(y, np.empty((216, 0)), 1, BankRunsOptions(max_lag=3))
    assert aic == pytest.approx(switching_autoregression(y[2:], 1).aic, abs=1e-2)


@pytest.mark.parametrize("kind", ["filtered", "smoothed"])
def test_each_month_gets_its_own_probability(kind):
    y = switching_series(2)
    months = paper(one_bank(y), lag_criterion="fixed", paper_probability=kind).months
    expected = getattr(switching_autoregression(y[1:], 3), kind)
    assert months["probability"][:4].isna().all()
    assert months["probability"][4:].to_numpy() == pytest.approx(expected, abs=1e-3)
    assert (months["signal"][4:] == (expected >= 0.4995)).all()


def test_the_paper_form_flags_an_inflow():
    rates = calm(banks=1, months=120)
    rates.iloc[60:68, 0] = [0.2, 0.05, 0.3, 0.1, 0.25, 0.02, 0.15, 0.3]
    assert month_of(paper(deposits_from(rates), max_lag=1), "A", "2015-03")["signal"]


def test_the_default_form_misleads_far_less_than_the_papers():
    simulated = panel(7, banks=12)
    false, _ = simulated.score(bank_runs(simulated.deposits))
    assert simulated.score(paper(simulated.deposits, lag_criterion="fixed"))[0] > 10 * false


def test_a_bank_that_cannot_be_fitted_is_grey_and_leaves_the_others_alone():
    rates = calm(banks=2)
    rates["B"] = 0.01
    last = paper(deposits_from(rates)).months.tail(2)
    assert list(last["reason"]) == ["", "not_estimable"]
    assert list(last["level"] == "no_data") == [False, True]


def test_a_month_after_a_missing_covariate_is_not_judged():
    deposits = one_bank(switching_series(1))
    driver = pd.Series(np.random.default_rng(0).normal(size=216), deposits.index)
    driver["1990-05"] = np.nan
    result = paper(deposits, {"inflation": driver}, max_lag=1)
    assert result.fits["probit_inflation"].notna().all()
    assert month_of(result, "A", "1990-05")["level"] != "no_data"
    assert month_of(result, "A", "1990-06")["level"] == "no_data"

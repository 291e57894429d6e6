import numpy as np
import pandas as pd
import pytest
from scipy.stats import norm

from bankrisk import BankRunsOptions, bank_runs, switching_autoregression
from bankrisk.methods.bank_runs.paper import _criterion
from tests.bankrisk.bank_runs.panels import (
    calm,
    deposits_from,
    month_of,
    panel,
    peer_model,
    switching_series,
)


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
    options = {"lag_criterion": "fixed", "paper_probability": kind, "paper_signal": "volatile"}
    months = paper(one_bank(y), **options).months
    expected = getattr(switching_autoregression(y[1:], 3), kind)
    assert months["probability"][:4].isna().all()
    assert months["probability"][4:].to_numpy() == pytest.approx(expected, abs=1e-3)
    assert (months["signal"][4:] == (expected >= 0.4995)).all()


@pytest.mark.parametrize("sign", [1, -1])
def test_the_run_state_and_its_forecast_are_statsmodels_state_of_lower_growth(sign):
    """With the signs turned, the volatile state is one of inflow."""
    y = sign * switching_series(2)
    result = paper(one_bank(y), max_lag=1)
    peer = peer_model(y[1:], 1).fit()
    lower = int(np.argmin(peer.params[2:4]))
    months, run = result.months[2:], result.fits.set_index("state").loc["run"]
    assert run["intercept"] == pytest.approx(peer.params[2 + lower] / 100, abs=5e-4)
    filtered, predicted = (
        peer.filtered_marginal_probabilities,
        peer.predicted_marginal_probabilities,
    )
    assert months["filtered"].to_numpy()[5:] == pytest.approx(filtered[5:, lower], abs=0.03)
    assert months["ahead"].to_numpy()[5:-1] == pytest.approx(predicted[6:, lower], abs=0.03)


def test_a_lasting_fall_signals_from_its_second_month_and_an_inflow_never():
    rates = calm(banks=2, months=120)
    rates.iloc[60:68, 0] = [0.2, 0.05, 0.3, 0.1, 0.25, 0.02, 0.15, 0.3]
    rates.iloc[60:68, 1] = -rates.iloc[60:68, 0] / 2 - 0.05
    months = paper(deposits_from(rates), max_lag=1).months
    signals = months.pivot(index="period", columns="bank", values="signal").iloc[60:69]
    assert not signals["A"].any()
    assert list(signals["B"]) == [False, *[True] * 7, False]


def test_a_persistent_fall_misleads_far_less_than_volatility_and_catches_most_runs():
    simulated = panel(7, banks=12)
    (false, caught), (volatile, _) = (
        simulated.score(paper(simulated.deposits, lag_criterion="fixed", paper_signal=rule))
        for rule in ("persistent_fall", "volatile")
    )
    assert false < 0.0208 < volatile
    assert caught > 0.5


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
    now, fits = month_of(result, "A", "1990-04"), result.fits.set_index("state")
    calm_stays, run_stays = norm.cdf(
        fits["probit_constant"] + fits["probit_inflation"] * driver["1990-04"]
    )
    assert now["ahead"] == pytest.approx(
        now["filtered"] * run_stays + (1 - now["filtered"]) * (1 - calm_stays)
    )
    assert np.isnan(month_of(result, "A", "1990-05")["ahead"])
    assert month_of(result, "A", "1990-05")["level"] != "no_data"
    assert month_of(result, "A", "1990-06")["level"] == "no_data"

"""The paper's Gaussian model, against statsmodels and against first principles."""

from itertools import product

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import optimize, special, stats

from bankrisk import NotEstimableError, switching_autoregression
from bankrisk.methods.bank_runs.hamilton import hamilton_filter, kim_smoother
from tests.bankrisk.bank_runs.panels import panel, peer_model, switching_series


def peer_parameters(fit, transitions):
    return np.concatenate([transitions, fit.coefficients.T.ravel(), fit.variances])


def constant_transitions(fit):
    return [fit.stay[0, 0], 1 - fit.stay[0, 1]]


@pytest.mark.parametrize("order", [1, 3])
def test_likelihood_and_probabilities_match_statsmodels_at_the_same_parameters(order):
    y = switching_series(order)
    fit = switching_autoregression(y, order)
    peer = peer_model(y, order).smooth(peer_parameters(fit, constant_transitions(fit)))
    assert fit.loglike == pytest.approx(peer.llf, abs=1e-8)
    assert (fit.aic, fit.sbc) == pytest.approx((peer.aic, peer.bic), abs=1e-7)
    assert fit.filtered == pytest.approx(peer.filtered_marginal_probabilities[:, 1], abs=1e-9)
    assert fit.smoothed == pytest.approx(peer.smoothed_marginal_probabilities[:, 1], abs=1e-9)


@pytest.mark.filterwarnings("ignore")
@pytest.mark.parametrize("seed", range(2))
def test_fits_are_as_likely_as_those_of_statsmodels(seed):
    deposits = panel(seed, banks=1).deposits
    for y in switching_series(seed), 100 * deposits.pct_change().to_numpy()[1:, 0]:
        fit = switching_autoregression(y, 3)
        assert fit.converged
        assert fit.loglike >= peer_model(y, 3).fit(cov_type="none").llf - 1e-3


def driven_series(length):
    """Calm lasts with chance Φ(2 − x), and a run with Φ(0.5 + 0.5x), x being last period's."""
    rng = np.random.default_rng(3)
    x, y, run = rng.normal(size=length), np.zeros(length), False
    for t in range(1, length):
        index = 0.5 + 0.5 * x[t - 1] if run else 2 - x[t - 1]
        run = run if rng.normal() < index else not run
        y[t] = rng.normal(-4, 3) if run else rng.normal(1, 1)
    return y, x


def test_the_probit_of_last_periods_covariate_is_recovered_in_its_own_units():
    y, x = driven_series(4000)
    fit = switching_autoregression(y, 1, covariates=50 + 10 * x)
    slopes = 10 * fit.probit[:, 1]
    assert slopes == pytest.approx([-1, 0.5], abs=0.15)
    assert fit.probit[:, 0] + 5 * slopes == pytest.approx([2, 0.5], abs=0.15)


def test_varying_transitions_match_statsmodels_and_are_near_the_maximum():
    y, x = driven_series(400)
    fit = switching_autoregression(y, 1, covariates=x)

    def peer(probit):
        # statsmodels has only the logit, so it is handed the logits of our chances as data.
        index = probit[0] + probit[1] * x[:-1], -(probit[2] + probit[3] * x[:-1])
        logits = special.log_ndtr(np.array(index)) - special.log_ndtr(-np.array(index))
        model = peer_model(y, 1, exog_tvtp=logits.T)
        return model.smooth(peer_parameters(fit, [1, 0, 0, 1]), cov_type="none")

    same = peer(fit.probit.ravel())
    assert fit.loglike == pytest.approx(same.llf, abs=1e-6)
    assert fit.smoothed == pytest.approx(same.smoothed_marginal_probabilities[:, 1], abs=1e-6)
    best = optimize.minimize(lambda probit: -peer(probit).llf, fit.probit.ravel(), tol=1e-2)
    # The probit step leaves out the first period's long-run probability, so it stops just short.
    assert -best.fun - fit.loglike < 0.1


def test_the_filter_and_smoother_equal_a_sum_over_every_path_of_states():
    rng = np.random.default_rng(0)
    n = 7
    density, stay = rng.uniform(0.1, 2, (n, 2)), rng.uniform(0.2, 0.9, (n, 2))
    density[3] = 1  # a gap
    paths = np.array(list(product((0, 1), repeat=n)))
    long_run = (1 - stay[0, 0]) / (2 - stay[0].sum())
    weight = np.where(paths[:, 0], long_run, 1 - long_run) * density[0, paths[:, 0]]
    for t in range(1, n):
        lasts = stay[t, paths[:, t - 1]]
        weight *= np.where(paths[:, t] == paths[:, t - 1], lasts, 1 - lasts)
        weight *= density[t, paths[:, t]]
    predicted, filtered, smoothed = np.zeros((3, n))
    loglike = hamilton_filter(np.log(density), stay, predicted, filtered)
    kim_smoother(stay, predicted, filtered, smoothed, np.zeros((n, 2)))
    assert loglike == pytest.approx(np.log(weight.sum()))
    assert smoothed == pytest.approx(weight @ paths / weight.sum())


def test_a_gap_adds_nothing_to_the_likelihood():
    y = switching_series(4)
    padded = switching_autoregression(np.concatenate([y, [np.nan] * 9]), 2)
    plain = switching_autoregression(y, 2)
    assert (padded.loglike, padded.sbc) == pytest.approx((plain.loglike, plain.sbc), abs=1e-3)


@pytest.mark.parametrize("unit", [1e-8, 1e8])
def test_the_fit_does_not_depend_on_units(unit):
    y = switching_series(5)
    fit, scaled = switching_autoregression(y), switching_autoregression(unit * y)
    assert scaled.filtered == pytest.approx(fit.filtered, abs=1e-3)
    assert scaled.loglike == pytest.approx(fit.loglike - 213 * np.log(unit), abs=1e-3)


@pytest.mark.parametrize("seed", range(12))
def test_the_second_state_is_always_the_more_volatile(seed):
    y = stats.t(5).rvs(80, random_state=seed)
    fit = switching_autoregression(y, 1)
    assert fit.variances[1] >= fit.variances[0]
    peer = peer_model(y, 1).filter(peer_parameters(fit, constant_transitions(fit)), cov_type="none")
    assert fit.filtered == pytest.approx(peer.filtered_marginal_probabilities[:, 1], abs=1e-6)


@pytest.mark.parametrize(
    ("y", "covariates", "cause"),
    [
        ([], None, "too few"),
        (np.arange(12.0) % 5, None, "too few"),
        (np.full(60, np.nan), None, "too few"),
        (np.full(60, 0.1), None, "constant"),
        (np.arange(60.0), None, "exact function"),
        (np.append(switching_series(0), np.inf), None, "infinite"),
        (switching_series(0), np.ones(216), "covariate is constant"),
        (switching_series(0), np.full(216, np.nan), "missing"),
        (switching_series(0), np.outer(np.arange(216), [1, 2]), "collinear"),
    ],
)
def test_data_that_cannot_be_fitted_are_refused_by_name(y, covariates, cause):
    with pytest.raises(NotEstimableError, match=cause):
        switching_autoregression(y, 3, covariates=covariates)


@pytest.mark.filterwarnings("error")
@given(
    st.lists(st.sampled_from([0.0, 1.0, -1.0, 1e9, 1e-9]) | st.floats(-9, 9), min_size=30),
    st.integers(0, 3),
)
def test_ties_and_spikes_end_in_a_finite_fit_or_a_named_error(y, order):
    try:
        fit = switching_autoregression(y, order)
    except NotEstimableError:
        return
    assert np.isfinite(fit.loglike)
    assert ((fit.filtered >= 0) & (fit.filtered <= 1)).all()

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from hypothesis.extra.numpy import arrays
from scipy.optimize import linprog
from statsmodels.regression.quantile_regression import QuantReg

from bankrisk import NotEstimableError, quantile_regression
from bankrisk.methods.covar.quantile import fit_each

QUANTILES = st.sampled_from([0.001, 0.01, 0.05, 0.25, 0.5, 0.9, 0.99])
SCALES = st.integers(-100, 100).map(lambda power: 10.0**power)


def loss(residuals, quantile):
    return residuals @ (quantile - (residuals < 0))


def highs(y, X, quantile):
    """The least loss, from the dual linear programme."""
    tight = {"primal_feasibility_tolerance": 1e-10, "dual_feasibility_tolerance": 1e-10}
    bounds = (quantile - 1, quantile)
    return -linprog(
        -y, A_eq=X.T, b_eq=0 * X[0], bounds=bounds, method="highs-ds", options=tight
    ).fun


def sample(seed, rows, columns):
    rng = np.random.default_rng(seed)
    X = np.column_stack([np.ones(rows), rng.standard_t(4, (rows, columns - 1))])
    return X @ rng.normal(size=columns) + rng.standard_t(2, rows), X


@settings(max_examples=150)
@given(st.integers(0, 10**6), st.integers(20, 450), st.integers(1, 18), QUANTILES, st.data())
def test_the_loss_is_that_of_highs_at_any_scale(seed, rows, columns, quantile, data):
    y, X = sample(seed, rows, columns)
    unit = data.draw(SCALES)
    units = np.array(data.draw(st.lists(SCALES, min_size=columns, max_size=columns)))
    params = quantile_regression(y * unit, X * units, quantile).params * units / unit
    assert loss(y - X @ params, quantile) == pytest.approx(highs(y, X, quantile), rel=1e-9)


@settings(max_examples=300)
@given(st.data(), st.integers(4, 60), st.integers(1, 4), QUANTILES, st.sampled_from([1, 3, 1000]))
def test_ties_end_at_the_optimum_or_in_a_named_error(data, rows, columns, quantile, largest):
    cells = arrays(np.int64, (rows, columns + 1), elements=st.integers(-largest, largest))
    table = data.draw(cells) / 10
    y, X = table[:, 0], table[:, 1:]
    if np.linalg.matrix_rank(X) < columns:
        with pytest.raises(NotEstimableError, match="collinear"):
            quantile_regression(y, X, quantile)
    else:
        fit = quantile_regression(y, X, quantile)
        assert fit.loss == pytest.approx(highs(y, X, quantile), rel=1e-9, abs=1e-9)


@pytest.mark.parametrize("quantile", [0.05, 0.5])
def test_thousands_of_unchanged_prices_do_not_stall_the_search(quantile):
    rng = np.random.default_rng(1)
    X = np.column_stack([np.ones(3000), rng.integers(0, 2, (3000, 8))])
    y = rng.normal(size=3000) * (rng.random(3000) < 0.08)
    assert quantile_regression(y, X, quantile).loss == pytest.approx(highs(y, X, quantile), 1e-9)


def test_a_regressor_far_from_zero_costs_no_accuracy():
    y, X = sample(3, 300, 4)
    fit = quantile_regression(y, X + np.array([0, 1e6, 0, -1e5]), 0.05)
    assert fit.loss == pytest.approx(highs(y, X, 0.05), rel=1e-9)


def test_a_constant_alone_gives_the_order_statistic():
    y = np.random.default_rng(0).permutation(np.arange(1.0, 102))
    fit = quantile_regression(y, np.ones(101), 0.05)
    assert fit.params == pytest.approx([6])
    assert fit.residuals == pytest.approx(y - 6)


def test_slopes_are_those_of_statsmodels_and_survive_units_that_it_does_not():
    y, X = sample(5, 400, 3)
    expected = QuantReg(y, X).fit(0.25, p_tol=1e-10, max_iter=5000).params
    fit = quantile_regression(y * 1e8, X * [1, 1e8, 1e8], 0.25)
    assert fit.params / [1e8, 1, 1] == pytest.approx(expected, abs=1e-5)


def test_warm_started_fits_are_each_optimal():
    y, X = sample(7, 200, 4)
    growing = np.arange(200) < np.array([[50], [51], [120], [200]])
    drawn = np.random.default_rng(0).poisson(1, (6, 200))
    weights = np.vstack([growing, drawn])
    for counts, params in zip(weights, fit_each(y, X, weights, 0.05), strict=True):
        rows = np.repeat(np.arange(200), counts)
        least = highs(y[rows], X[rows], 0.05)
        assert loss(y[rows] - X[rows] @ params, 0.05) == pytest.approx(least, rel=1e-9)


@pytest.mark.parametrize(
    ("spoil", "words"),
    [
        (lambda y, X: (y, X * [1, 1, 0] + [0, 0, 7]), "column 2 of X"),
        (lambda y, X: (y, np.column_stack([X, X[:, 1] / 3 - X[:, 2]])), "column 3 of X"),
        (lambda y, X: (y, X * 0), "column 0 of X"),
        (lambda y, X: (np.r_[y[:-1], np.nan], X), "y is missing or infinite in row 49"),
        (lambda y, X: (y, X * [1, np.inf, 1]), "X is missing or infinite in row 0"),
        (lambda y, X: (y[:2], X[:2]), "2 observations cannot fit 3"),
    ],
)
def test_data_that_cannot_be_fitted_is_named(spoil, words):
    with pytest.raises(NotEstimableError, match=words):
        quantile_regression(*spoil(*sample(0, 50, 3)), 0.5)


@pytest.mark.parametrize(("rows", "quantile"), [(50, 0), (50, 1), (50, np.nan), (49, 0.5)])
def test_a_quantile_or_shape_that_makes_no_sense_is_refused(rows, quantile):
    y, X = sample(0, 50, 3)
    with pytest.raises(ValueError, match=r"quantile must|a row for each"):
        quantile_regression(y[:rows], X, quantile)

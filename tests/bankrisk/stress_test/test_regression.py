import numpy as np
import pandas as pd
import pytest
from linearmodels.panel import PanelOLS

from bankrisk.methods.stress_test import regression
from tests.bankrisk.stress_test.panels import PLANTED, design, planted, with_dummies

NO_EFFECTS = dict.fromkeys(PLANTED, 0)


def estimates(result, horizon):
    rows = result.coefficients.query("instrument == 'deposits_0' and horizon == @horizon")
    return rows.set_index(rows["variable"] + " " + rows["lag"].astype(str))


@pytest.fixture(scope="module")
def unbalanced():
    data = planted(banks=14, months=100, gaps=0.03)
    data.amounts["deposits_0"].iloc[:30, :3] = np.nan
    return data, data.run(winsorise=0)


@pytest.mark.parametrize(("horizon", "lags"), [("short", 0), ("medium", 6), ("long", 12)])
def test_an_unbalanced_panel_matches_dummy_variables_and_panel_ols(unbalanced, horizon, lags):
    data, result = unbalanced
    y, rows = design(data, lags)
    ours = estimates(result, horizon)
    assert set(ours.index) == set(rows)
    ours, dummies = ours.loc[rows.columns], with_dummies(y, rows)
    months = rows.index.get_level_values(1).nunique()
    panel = PanelOLS(y, rows, entity_effects=True).fit(
        cov_type="kernel",
        bandwidth=int(4 * (months / 100) ** (2 / 9)),
        debiased=False,
        auto_df=False,
        count_effects=False,
    )
    np.testing.assert_allclose(ours["coefficient"], dummies.params[rows.columns], rtol=1e-7)
    np.testing.assert_allclose(ours["coefficient"], panel.params, rtol=1e-7)
    small_sample = np.sqrt(months / (months - 1 - 2 * (lags + 1)))
    np.testing.assert_allclose(ours["std_error"], panel.std_errors * small_sample, rtol=1e-7)
    fit = result.regressions.query("instrument == 'deposits_0' and horizon == @horizon").iloc[0]
    assert fit["observations"] == len(y)
    assert fit["residual_share"] == pytest.approx(1 - panel.rsquared_within)
    assert fit["residual_tail"] == pytest.approx(dummies.resid.quantile(0.05))


def test_the_paper_form_has_classical_errors_and_the_same_months_capital(unbalanced):
    data, _ = unbalanced
    y, rows = design(data, 0, capital_lags=[0])
    ours, theirs = estimates(data.run(method="paper"), "short"), with_dummies(y, rows)
    pairs = {"coefficient": theirs.params, "std_error": theirs.bse, "p_value": theirs.pvalues}
    for column, values in pairs.items():
        np.testing.assert_allclose(ours.loc[rows.columns, column], values[rows.columns], rtol=1e-6)


def test_the_residual_as_a_regressor_is_an_identity():
    data = planted()
    y, rows = design(data, 0)
    amounts = data.amounts["deposits_0"]
    drivers = {name: data.macro[[name]].to_numpy() for name in data.macro}
    drivers["car"] = data.capital.to_numpy()
    rates = (amounts / amounts.shift() - 1).to_numpy()
    fit = regression.fit_panel(rates, drivers, 0, min_months=24, winsorise=0)
    again = with_dummies(y, rows.assign(residual=fit.residuals[2:].T.ravel()))
    assert again.params["residual"] == pytest.approx(1)
    assert again.rsquared == pytest.approx(1)


def test_laying_banks_out_in_blocks_changes_nothing(unbalanced, monkeypatch):
    data, whole = unbalanced
    monkeypatch.setattr(regression, "_BLOCK", 4)
    pd.testing.assert_frame_equal(data.run(winsorise=0).coefficients, whole.coefficients, rtol=1e-6)


def test_planted_effects_are_recovered_from_a_panel_of_the_papers_size():
    result = planted(banks=113, months=90, instruments=22, gaps=0.01).run()
    funding = result.coefficients.query("instrument != 'cash'")
    assert funding.groupby(["instrument", "horizon"]).ngroups == 66
    short = funding.query("horizon == 'short'")
    truth = short["variable"].map(PLANTED)
    assert (
        (short["coefficient"] / truth).groupby(short["variable"]).mean().between(0.94, 1.06).all()
    )
    assert (short["coefficient"] / truth).between(0.75, 1.25).all()
    counts = result.significant_counts.query("side == 'outflow' and horizon == 'short'")
    assert list(counts["significant"]) == [22] * 4
    assert not result.signs["wrong_sign"].any()


def test_a_shock_that_banks_share_is_not_mistaken_for_a_macro_effect():
    data = planted(banks=30, months=90, instruments=20, effects=NO_EFFECTS, common=0.01)

    def found(method):
        rows = data.run(method=method).coefficients
        return (rows.query("variable in ('gdp_growth', 'inflation')")["p_value"] < 0.05).mean()

    assert found("default") < 0.10
    assert found("paper") > 0.35


def test_a_tiny_balance_that_balloons_does_not_decide_the_slopes():
    data = planted(banks=30)
    data.amounts["deposits_0"].iloc[[20, 41], 0] = 0.01
    assert estimates(data.run(), "short")["coefficient"]["gdp_growth 0"] == pytest.approx(
        0.004, 0.2
    )
    assert abs(estimates(data.run(winsorise=0), "short")["coefficient"]["gdp_growth 0"]) > 1


def test_the_counts_follow_from_the_p_values(unbalanced):
    _, result = unbalanced
    own = estimates(result, "medium").query("variable == 'gdp_growth' and p_value < 0.05")
    keys = "side == 'outflow' and horizon == 'medium' and variable == 'gdp_growth'"
    assert 0 in set(own["lag"])
    assert result.significant_lags.query(keys)["lags"].item() == ", ".join(map(str, own["lag"]))
    counts = result.significant_counts.query(keys).iloc[0]
    assert (counts["significant"], counts["lags_significant"]) == (1, len(own))
    assert (counts["by_chance"], counts["lags_by_chance"]) == pytest.approx((1 - 0.95**7, 0.35))


def test_a_constant_driver_is_left_out_rather_than_given_a_slope_of_nil():
    data = planted()
    data.macro["inflation"] = 3.0
    assert set(data.run().coefficients["variable"]) == {"gdp_growth", "car", "amount"}


def test_a_regression_that_cannot_be_fitted_says_why():
    def statuses(data):
        return list(data.run().regressions.query("side == 'outflow'")["status"])

    assert statuses(planted(months=30)) == ["fitted", "too_short", "too_short"]
    twins = planted()
    twins.macro["inflation"] = 2 * twins.macro["gdp_growth"]
    assert statuses(twins)[0] == "collinear"
    frozen = planted()
    frozen.amounts["deposits_0"].iloc[:] = 5.0
    assert statuses(frozen)[0] == "constant"

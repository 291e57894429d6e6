import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from bankrisk import StressScenario
from bankrisk.methods.stress_test.percentiles import RunningTail, quantiles
from tests.bankrisk.stress_test.panels import (
    PLANTED,
    cut,
    design,
    planted,
    rates_of,
    run_off,
    with_dummies,
)

HORIZONS = {"1m": 1, "3m": 3, "6m": 6, "12m": 12}


def changes(data, months=1):
    amounts = data.amounts["deposits_0"]
    return amounts / amounts.shift(months) - 1


def flags(data, values):
    amounts = data.amounts["deposits_0"]
    return pd.DataFrame([values] * len(amounts), amounts.index, amounts.columns)


def macro(name, **paths):
    return StressScenario(name=name, sets_level=True, **paths)


@given(
    st.lists(st.lists(st.floats(-1, 9) | st.just(np.nan), min_size=1), min_size=1),
    st.floats(0.01, 0.5),
)
def test_the_running_tail_is_numpys_quantile(batches, tail):
    running, seen = RunningTail((1,), sum(map(len, batches)), tail), []
    for batch in batches:
        running.add(np.array([batch]))
        seen += [value for value in batch if not np.isnan(value)]
        expected = np.quantile(seen, tail) if seen else np.nan
        np.testing.assert_allclose(running.quantile(1), expected, atol=1e-12)


@given(st.lists(st.floats(-1, 9), min_size=1), st.floats(0, 0.5))
def test_quantiles_of_unsorted_values_are_numpys(values, tail):
    tails = (tail, 1 - tail)
    found = quantiles(np.array(values), *tails)
    np.testing.assert_allclose(found, np.quantile(values, tails), atol=1e-12)


def test_idiosyncratic_run_off_is_the_banks_own_tail_and_never_falls_with_the_horizon():
    data = planted(gaps=0.03)
    result, highest = data.run(), 0
    for bucket, months in HORIZONS.items():
        highest = np.maximum(highest, -changes(data, months).quantile(0.05))
        np.testing.assert_allclose(run_off(result, data, "idiosyncratic", bucket), highest)
    day, month = (run_off(result, data, "idiosyncratic", bucket) for bucket in ("1d", "1m"))
    np.testing.assert_allclose(day, 0.2 * month)


def test_a_young_bank_takes_its_groups_tail_and_with_no_group_that_of_all_banks():
    data = planted(banks=6)
    data.amounts["deposits_0"].iloc[:-5, [0, 5]] = np.nan
    result = data.run(frames={"groups": flags(data, ["x", "x", "x", "y", "y", ""])})
    rates = run_off(result, data, "idiosyncratic")
    assert rates["B000"] == pytest.approx(-np.nanquantile(changes(data).iloc[:, :3], 0.05))
    assert rates["B005"] == pytest.approx(-np.nanquantile(changes(data), 0.05))


@pytest.mark.parametrize("marked", [True, False])
def test_market_wide_run_off_is_the_tail_of_the_systemic_banks_or_the_five_largest(marked):
    data = planted(banks=8)
    frames = {"assets": flags(data, range(1, 9))}
    if marked:
        frames["systemic"] = flags(data, [True, True] + [False] * 6)
    pool = changes(data).iloc[:, slice(2) if marked else slice(3, None)]
    rates = run_off(data.run(frames=frames), data, "market_wide")
    np.testing.assert_allclose(rates, -np.nanquantile(pool, 0.05))


def test_one_banks_tiny_balance_does_not_set_every_banks_run_off():
    data = planted(banks=5)
    data.amounts["deposits_0"]["B000"] = np.resize([2, 0.01], 60)
    others = -np.nanquantile(changes(data).iloc[:, 1:], 0.05)
    assert rates_of(data.run(), "market_wide")["rate"] == pytest.approx(others)
    assert rates_of(data.run(tiny_balance=0), "market_wide")["rate"] > 0.9


def test_a_new_instrument_takes_basels_rate_and_says_so():
    data = planted(instruments=3)
    data.amounts["deposits_2"] = data.amounts["deposits_2"].iloc[-3:] / 10
    row = rates_of(data.run(), "idiosyncratic", instrument="deposits_2")
    assert (row["rate"], row["source"]) == (pytest.approx(1), "stand_in")


def test_the_macro_scenario_is_the_regression_run_forward_by_hand():
    data = planted(months=61)  # ends in a January, when the regressions are fitted again
    paths = {"gdp_growth": -6.0, "inflation": [1.0, 3.0], "car": -3.0}
    result = data.run([macro("shock", months=3, **paths)], winsorise=0, tail_exponent=1)
    y, rows = design(data, 0)
    fit = with_dummies(y, rows)
    slope, usual = fit.params, rows.groupby(level=0).mean()
    now = {"gdp_growth 0": data.macro["gdp_growth"], "inflation 0": data.macro["inflation"]}
    now = {name: series.iloc[-1] for name, series in (now | {"car 1": data.capital}).items()}
    # Where a driver stands on the kind side of its mean, it is taken at its mean.
    standing = sum(
        np.minimum(slope[name] * value, slope[name] * usual[name]) for name, value in now.items()
    )
    steady = slope[usual.index] + standing + fit.resid.groupby(level=0).quantile(0.05)
    rate, left = changes(data).iloc[-1], []
    for gdp, inflation, car in [(-2, 1, 0), (-4, 3, -1), (-6, 3, -2)]:
        shock = slope["gdp_growth 0"] * gdp + slope["inflation 0"] * inflation
        rate = steady + shock + slope["car 1"] * car + slope["amount 1"] * rate
        left.append(1 + rate)
    np.testing.assert_allclose(run_off(result, data, "shock"), 1 - left[0])
    np.testing.assert_allclose(run_off(result, data, "shock", "3m"), 1 - np.prod(left, axis=0))

    weights = data.amounts["deposits_0"].iloc[-1]
    tail = np.average(fit.resid.groupby(level=0).quantile(0.05), weights=weights)
    at_mean = sum(slope[name] * usual[name] for name in now)
    first = np.average(standing - at_mean, weights=weights) - 2 * slope.iloc[0] + slope.iloc[1]
    parts = rates_of(result, "shock")
    assert (parts["macro"], parts["unknown"]) == pytest.approx((-first, -tail))
    assert parts[["macro", "own_history", "unknown"]].sum() == pytest.approx(parts["rate"])


def test_by_default_the_residuals_tail_grows_with_the_root_of_time():
    data = planted(banks=40, effects=PLANTED | {"amount": 0})
    result = data.run([macro("calm")])
    unknown = {bucket: rates_of(result, "calm", bucket)["unknown"] for bucket in HORIZONS}
    assert unknown["6m"] / unknown["1m"] == pytest.approx(6**0.5, rel=0.08)


@pytest.mark.parametrize("projection", ["short", "medium", "long"])
def test_a_wrong_signed_effect_is_flagged_and_cannot_make_a_downturn_milder(projection):
    data = planted(months=90, effects=PLANTED | {"gdp_growth": -0.006})
    scenarios = [macro("calm"), macro("slump", gdp_growth=-10), macro("worse", gdp_growth=-20)]
    result = data.run(scenarios, projection=projection)
    assert result.signs.set_index("variable")["wrong_sign"]["gdp_growth"]
    assert not result.signs.set_index("variable")["wrong_sign"]["inflation"]
    for bucket in HORIZONS:
        calm, slump, worse = (run_off(result, data, one.name, bucket) for one in scenarios)
        assert (worse >= slump).all() and (slump >= calm).all()


def test_a_wrong_signed_effect_cannot_make_a_recession_under_way_look_calm():
    data = planted(effects=PLANTED | {"gdp_growth": -0.006})
    rates = []
    for growth in (0, -20):
        data.macro.iloc[-1, 0] = growth
        rates.append(run_off(data.run([macro("calm")]), data, "calm"))
    assert (rates[1] >= rates[0]).all() and rates[1].mean() > 0.01


def test_one_banks_capital_path_moves_that_bank_alone():
    data = planted()
    result = data.run([macro("all", car=-1), macro("one", car=-1, bank_car={"B003": [-8]})])
    more = run_off(result, data, "one", "3m") - run_off(result, data, "all", "3m")
    assert more.pop("B003") > 0.01
    assert (more == 0).all()


def test_with_no_macro_data_the_macro_scenario_is_not_run():
    result = planted().run(frames={"macro": None})
    assert set(result.ladder["scenario"]) == {"idiosyncratic", "market_wide", "basel_lcr"}
    assert set(result.system.query("scenario == 'macro'")["level"]) == {"no_data"}
    assert "no_data" not in set(result.levels.iloc[-1])


def test_a_young_bank_takes_the_residual_tail_of_all_banks():
    data = planted(months=61)
    data.amounts["deposits_0"].iloc[:-4, 0] = np.nan
    data.amounts["deposits_0"].iloc[-1, 0] = 1e12  # so that the weighted rate is its own
    data.amounts["deposits_0"].iloc[-4:-1, 0] = [0.9e12, 0.95e12, 0.98e12]
    unknown = rates_of(data.run([macro("calm")], winsorise=0), "calm")["unknown"]
    assert unknown == pytest.approx(-with_dummies(*design(data, 0)).resid.quantile(0.05))


def test_the_projected_regressions_are_fitted_again_each_january():
    data = planted(months=62)
    january, december, next_january = (cut(data, n).run().signs["slope"] for n in (49, 60, 61))
    assert january.equals(december)
    assert not np.allclose(january, next_january)

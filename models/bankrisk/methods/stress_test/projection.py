"""The macro scenario: the regressions run forward along a path. The paper stops short of this."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk._kernels import on_all_cores
from bankrisk.arrays import Array
from bankrisk.errors import NotEstimableError
from bankrisk.methods.stress_test.options import (
    ADVERSE,
    HORIZONS,
    StressScenario,
    StressTestOptions,
    monthly_path,
)
from bankrisk.methods.stress_test.panel import Panel, growth
from bankrisk.methods.stress_test.percentiles import lower_quantile, quantiles
from bankrisk.methods.stress_test.regression import CAPITAL, OWN, fit_panel


@dataclass(frozen=True)
class Projected:
    """Months ahead × series × banks: the share gone so far, and how much of it each cause took.

    What ``macro`` and ``unknown`` do not account for is the bank's own history.
    """

    run_off: Array
    macro: Array
    unknown: Array


class Projection:
    """The regressions in force, side by side for all series."""

    def __init__(
        self, panel: Panel, drivers: Mapping[str, Array], options: StressTestOptions
    ) -> None:
        self._panel, self._drivers, self._options = panel, drivers, options
        self._lags = max(HORIZONS[options.projection], 1)
        series, banks = panel.amounts.shape[1:]
        names = (*drivers, OWN)
        self._slopes = {name: np.zeros((self._lags + 1, series, 1)) for name in names}
        # Each variable's term in the equation when it stands at the bank's sample mean.
        self._usual = {name: np.zeros((series, banks)) for name in names}
        self._bounds = {name: np.tile([[[-np.inf]], [[np.inf]]], (1, series, 1)) for name in names}
        self._mean, self._tail = np.full((2, series, banks), np.nan)

    def refit(self, until: int) -> None:
        drivers = {name: values[: until + 1] for name, values in self._drivers.items()}
        # A series with a fixed rate needs no projection.
        on_all_cores(
            lambda series: self._refit(series, self._panel.monthly_growth(series, until), drivers),
            np.flatnonzero(self._panel.series["fixed"].isna()).tolist(),
        )

    def _refit(self, series: int, rates: Array, drivers: Mapping[str, Array]) -> None:
        options = self._options
        self._tail[series] = np.nan
        for name in self._slopes:
            self._slopes[name][:, series] = self._usual[name][series] = 0
        try:
            fit = fit_panel(
                rates,
                drivers,
                HORIZONS[options.projection],
                min_months=options.min_months,
                winsorise=options.winsorise,
            )
        except NotEstimableError:
            return
        if all(name in (OWN, CAPITAL) for name, _ in fit.terms):
            return
        used = ~np.isnan(fit.residuals)
        count = used.sum(axis=0)
        # A bank with a short record takes the means and the tail of all banks.
        established = count >= options.min_months
        means = np.where(established, fit.means, fit.means @ count[:, None] / count.sum())
        own_tail = lower_quantile(np.sort(fit.residuals.T.copy()), count, options.tail)
        [pooled_tail] = quantiles(fit.residuals[used], options.tail)
        self._tail[series] = np.where(established, own_tail, pooled_tail).clip(max=0)
        self._mean[series] = means[-1]
        for (name, lag), slope, mean in zip(fit.terms, fit.params, means[:-1], strict=True):
            self._slopes[name][lag, series] = slope
            self._usual[name][series] += slope * mean
        if CAPITAL in self._usual:
            # The slope says nothing of how one bank's capital compares with another's.
            self._usual[CAPITAL][series, ~established] = np.nan
        for name, limits in fit.bounds.items():
            self._bounds[name][:, series, 0] = limits

    def project(self, scenario: StressScenario, month: int, ahead: int) -> Projected:
        """A driver counts only where it takes money out, both where it stands now and in its path.

        So a wrong-signed slope cannot make a scenario milder than one with no shock at all.
        """
        steps = np.arange(1, ahead + 1)
        macro = np.zeros((ahead, *self._tail.shape))
        for name in self._drivers:
            for impulses in self._impulses(name, scenario, month, ahead):
                macro += self._carried(impulses).clip(max=0)
        piled_up = np.diff(steps**self._options.tail_exponent, prepend=0)
        unknown = self._carried(piled_up[:, None, None] * self._tail)
        drift = np.broadcast_to(self._mean - self._usual[OWN], macro.shape)
        own = self._carried(drift, self._recent_rates(month))
        left = np.cumprod((1 + own + macro + unknown).clip(min=0), axis=0)
        before = np.concatenate([np.ones_like(left[:1]), left[:-1]])
        return Projected(1 - left, -(before * macro).cumsum(0), -(before * unknown).cumsum(0))

    def idle_shocks(self, scenario: StressScenario) -> tuple[str, ...]:
        """The series that the scenario shocks, and that are in no regression."""
        paths = {name: [getattr(scenario, name)] for name in ADVERSE}
        paths[CAPITAL] += scenario.bank_car.values()
        shocked = [name for name in paths if any(np.any(path) for path in paths[name])]
        return tuple(name for name in shocked if not np.any(self._slopes.get(name, 0)))

    def signs(self) -> pd.DataFrame:
        """Each driver's slopes added over its lags, and whether a downturn would bring money in."""
        fitted = ~np.isnan(self._tail).all(axis=1)
        names = self._panel.series.loc[fitted, ["instrument", "currency"]]
        slopes = {name: self._slopes[name].sum(axis=0)[fitted, 0] for name in self._drivers}
        rows = pd.melt(names.assign(**slopes), list(names), var_name="variable", value_name="slope")
        rows = rows[rows["slope"] != 0].astype({"variable": "str", "slope": float})
        wrong = rows["slope"] * rows["variable"].map(ADVERSE).astype(float) > 0
        return rows.assign(wrong_sign=wrong).reset_index(drop=True)

    def _impulses(
        self, name: str, scenario: StressScenario, month: int, ahead: int
    ) -> tuple[Array, Array]:
        """A driver's direct effects: of staying where it is, and of the scenario's change."""
        values, slopes = self._drivers[name], self._slopes[name]
        path = monthly_path(getattr(scenario, name), scenario.months)[:, None]
        if name == CAPITAL and scenario.bank_car:
            path = np.repeat(path, len(self._panel.banks), axis=1)
            for bank, own_path in scenario.bank_car.items():
                if bank in self._panel.banks:
                    place = self._panel.banks.get_loc(bank)
                    path[:, place] = monthly_path(own_path, scenario.months)
        standing = np.zeros((ahead, *self._tail.shape))
        change = np.zeros((ahead, slopes.shape[1], path.shape[1]))
        for lag in np.flatnonzero(slopes.any(axis=(1, 2))):
            for step in range(ahead):
                seen = values[np.clip(month + 1 + step - lag, 0, month)]
                standing[step] += slopes[lag] * np.clip(seen, *self._bounds[name])
                if step >= lag:
                    change[step] += slopes[lag] * path[step - lag]
        # A driver with no current figure is taken to stand at its mean.
        return np.nan_to_num(standing - self._usual[name], copy=False), change

    def _recent_rates(self, month: int) -> list[Array]:
        """The last growth rates, oldest first; the bank's mean where one is unknown."""
        amounts, recent = self._panel.amounts, []
        for past in range(month - self._lags + 1, month + 1):
            rates = growth(amounts[past - 1], amounts[past]) if past > 0 else self._mean
            recent.append(np.where(np.isnan(rates), self._mean, rates.clip(*self._bounds[OWN])))
        return recent

    def _carried(self, impulses: Array, start: list[Array] | None = None) -> Array:
        """Pass effects on from month to month through the lags of y."""
        rates = list(start or [])
        for impulse in impulses:
            echoes = zip(self._slopes[OWN][1:], reversed(rates), strict=False)
            rates.append(impulse + sum(slope * rate for slope, rate in echoes))
        return np.array(rates[-len(impulses) :])

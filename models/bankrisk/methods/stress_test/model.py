"""The test itself: month after month, with only what was known then."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from bankrisk.arrays import Array
from bankrisk.levels import ELEVATE, NO_DATA, SEVERE, level_names
from bankrisk.methods.stress_test.catalogue import SIDES, checked_catalogue
from bankrisk.methods.stress_test.contagion import network_of
from bankrisk.methods.stress_test.estimates import Estimates
from bankrisk.methods.stress_test.levels import (
    REASONS,
    judge_banks,
    judge_system,
    read_returns,
    share_of,
    systemic_banks,
)
from bankrisk.methods.stress_test.options import (
    ADVERSE,
    BUCKET_MONTHS,
    AssumptionError,
    StressTestOptions,
)
from bankrisk.methods.stress_test.panel import Panel, build_panel
from bankrisk.methods.stress_test.percentiles import PastFalls
from bankrisk.methods.stress_test.regression import CAPITAL
from bankrisk.methods.stress_test.result import StressTestResult
from bankrisk.methods.stress_test.significance import regressions, significant_lags
from bankrisk.methods.stress_test.tables import Tabulation
from bankrisk.months import by_bank, by_month

# For how many months a bank that does not report keeps its last funding as its size.
_SIZE_MONTHS = 12


def stress_test(
    positions: pd.DataFrame,
    instruments: pd.DataFrame,
    *,
    macro: pd.DataFrame | None = None,
    capital: pd.DataFrame | None = None,
    assets: pd.DataFrame | None = None,
    systemic: pd.Series | pd.DataFrame | None = None,
    groups: pd.Series | pd.DataFrame | None = None,
    exclude: pd.DataFrame | None = None,
    not_due: pd.DataFrame | None = None,
    uninsured: pd.DataFrame | None = None,
    unsaleable: pd.DataFrame | None = None,
    event_months: Sequence[pd.Period | str] = (),
    exposures: pd.DataFrame | None = None,
    interbank: pd.DataFrame | None = None,
    options: StressTestOptions | None = None,
) -> StressTestResult:
    """What drives a run on each instrument, and which banks would run short, when and by how much.

    ``positions`` has rows of ``date, bank, instrument, currency, amount``, all in one unit.
    ``instruments`` has ``instrument`` and ``side`` (counterbalancing, inflow or outflow), and
    perhaps ``haircut, run_off, lcr, coupon, yield`` in percent, ``duration, maturity`` in years,
    ``bucket`` and ``counterparty``.

    ``macro`` has a row for each month, with ``gdp_growth`` and ``inflation`` in percent. The other
    frames are months × banks: the capital ratio in percent, assets as weights, who is systemic,
    each bank's group, and returns to leave out. ``systemic`` and ``groups`` may be series by bank.
    Where a return is ``not_due``, the last one stands. A crisis scenario uses the ``uninsured``
    share of deposits and the amount of securities that is ``unsaleable``, where they are given.
    Market-wide rates come from the ``event_months``.

    Contagion runs over the last month's ``exposures``, rows of ``lender, borrower, amount``. With
    none, they are estimated from ``interbank``, each bank's total ``lent`` and ``borrowed``.

    Raises ``ValueError`` for an instrument or scenario that cannot be applied, and
    ``NotEstimableError`` if there is no amount.
    """
    options = options or StressTestOptions()
    catalogue = checked_catalogue(instruments)
    for scenario in options.scenarios:
        for name in sorted(set(scenario.rates) - {*catalogue.index, *SIDES}):
            raise AssumptionError(f'scenario "{scenario.name}": no instrument is named "{name}"')
    panel = build_panel(positions, catalogue, exclude, _last_standing(not_due))
    axes = panel.months, panel.banks
    current = panel.carried(by_bank(not_due, "not_due", *axes, False))
    drivers = _drivers(panel, macro, capital)
    sizes = _sizes(panel, assets)
    marked = by_bank(systemic, "systemic", *axes, False)
    is_systemic = systemic_banks(marked, sizes, options.largest)
    in_event = panel.months.isin(pd.PeriodIndex([*event_months], freq="M")) & options.event_rates
    group = by_bank(groups, "groups", *axes, "")
    falls = [PastFalls(panel, h, group, is_systemic, in_event, options) for h in BUCKET_MONTHS]
    estimates = Estimates(panel, drivers, falls, options)
    uninsured_share = by_bank(uninsured, "uninsured", *axes, np.nan).clip(0, 1)
    unsaleable_amount = by_bank(unsaleable, "unsaleable", *axes, np.nan)

    counted = [scenario.name for scenario in options.scenarios if scenario.sets_level]
    ranks = {name: np.empty(sizes.shape, dtype=np.int8) for name in ("", *counted)}
    cover, reasons = np.empty(sizes.shape), np.empty(sizes.shape, dtype=np.int8)
    for month in range(len(panel.months)):
        returns = read_returns(current, month, options.material)
        runs = estimates.run(
            month, returns.holdings, uninsured_share[month], unsaleable_amount[month]
        )
        verdict = judge_banks([runs[name].ladder for name in counted], returns, options)
        ranks[""][month], cover[month], reasons[month] = verdict.rank, verdict.cover, verdict.reason
        for name in counted:
            ranks[name][month] = judge_banks([runs[name].ladder], returns, options).rank

    def grid(cells: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(cells, panel.months, panel.banks, dtype=cells.dtype)

    # A sound bank may fall a little short in a real run, so there only severe is grave.
    grave = {n: ranks[n] >= (SEVERE if runs[n].ladder.crisis else ELEVATE) for n in counted}
    grave[""] = np.any(list(grave.values()), axis=0)
    system = pd.concat(
        {
            name: judge_system(rank, grave[name], sizes, is_systemic, options)
            .assign(share_tested=share_of(rank > NO_DATA, ranks[""] > NO_DATA, sizes))
            .set_axis(panel.months)
            for name, rank in ranks.items()
        },
        names=["scenario", "period"],
    )
    system["level"] = pd.array(level_names(system.pop("rank")), dtype="str")
    coefficients, diagnostics = regressions(panel, drivers, options)
    lags, counts = significant_lags(coefficients, diagnostics, options.significance)
    network = None
    if options.contagion or exposures is not None or interbank is not None:
        network = network_of(panel, returns.holdings, exposures, interbank)
    tabulation = Tabulation(panel, returns, verdict, sizes[-1], options, network)
    return StressTestResult(
        levels=grid(level_names(ranks[""])),
        cover=grid(cover),
        reasons=grid(np.array(REASONS, dtype=object)[reasons]),
        sizes=grid(sizes),
        system=system.swaplevel().reset_index(),
        **tabulation.tables(list(runs.values())),
        coefficients=coefficients,
        regressions=diagnostics,
        significant_lags=lags,
        significant_counts=counts,
        signs=estimates.projection.signs(),
        unlisted=panel.unlisted_names,
        idle_shocks={name: run.idle_shocks for name, run in runs.items() if run.idle_shocks},
    )


def _last_standing(not_due: pd.DataFrame | None) -> pd.Period | None:
    """The last month in which an earlier return stands, which may be after the last positions."""
    if not_due is None or not not_due.any(axis=None):
        return None
    return pd.PeriodIndex(not_due.index[not_due.any(axis=1)], freq="M").sort_values()[-1]


def _drivers(
    panel: Panel, macro: pd.DataFrame | None, capital: pd.DataFrame | None
) -> dict[str, Array]:
    drivers = {}
    if macro is not None:
        monthly = by_month(macro, "macro").reindex(panel.months)
        names = [name for name in ADVERSE if name in monthly and name != CAPITAL]
        drivers = {name: monthly[[name]].to_numpy(dtype=float) for name in names}
    if capital is not None:
        drivers[CAPITAL] = by_bank(capital, "capital", panel.months, panel.banks, np.nan)
    return {name: np.where(np.isinf(values), np.nan, values) for name, values in drivers.items()}


def _sizes(panel: Panel, assets: pd.DataFrame | None) -> Array:
    funding = pd.DataFrame(
        [panel.holdings(month)[panel.outflow].sum(axis=0) for month in range(len(panel.months))]
    )
    carried = funding.where(funding > 0).ffill(limit=_SIZE_MONTHS).to_numpy()
    given = by_bank(assets, "assets", panel.months, panel.banks, np.nan)
    return np.where(np.isnan(given), carried, given)

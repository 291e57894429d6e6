"""From deposits to signals, levels and their track record."""

import datetime as dt
from collections.abc import Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.levels import GUARDED, NO_DATA, level_names
from bankrisk.methods.bank_runs import daily as by_day
from bankrisk.methods.bank_runs import outflows, summaries
from bankrisk.methods.bank_runs.frames import daily_grid, monthly_figure
from bankrisk.methods.bank_runs.growth import Growth, deposit_growth
from bankrisk.methods.bank_runs.levels import (
    bank_ranks,
    falls_by_size,
    reaches,
    replaced_by_debt,
    system_months,
)
from bankrisk.methods.bank_runs.options import BankRunsOptions
from bankrisk.methods.bank_runs.paper import fit_banks, persistent_fall
from bankrisk.methods.bank_runs.real_time import Frequency, filter_in_real_time
from bankrisk.methods.bank_runs.record import rule_record
from bankrisk.methods.bank_runs.result import BankRunsResult
from bankrisk.methods.bank_runs.seasons import monthly_calendar
from bankrisk.months import as_months, as_rows, by_bank, event_months, monthly_grid, standing

# No bank's deposits are taken to be steadier than this, month on month.
LEAST_SCALE = 1e-3


@dataclass(frozen=True)
class _Signals:
    """What either form finds, as months × banks."""

    probability: np.ndarray
    signal: np.ndarray
    unjudged: str
    """The reason for a growth rate without a probability."""
    details: dict[str, np.ndarray]
    fits: pd.DataFrame


def bank_runs(
    deposits: pd.DataFrame,
    *,
    groups: pd.Series | pd.DataFrame | None = None,
    systemic: pd.Series | pd.DataFrame | None = None,
    closed: pd.Series | None = None,
    merged_into: pd.Series | None = None,
    holidays: Iterable[dt.date] = (),
    daily: pd.DataFrame | None = None,
    long_borrowing: pd.DataFrame | None = None,
    assets: pd.DataFrame | None = None,
    revaluation: pd.Series | pd.DataFrame | None = None,
    not_due: pd.DataFrame | None = None,
    covariates: Mapping[str, pd.Series | pd.DataFrame] | None = None,
    events: pd.DataFrame | None = None,
    options: BankRunsOptions | None = None,
) -> BankRunsResult:
    """Judge each bank's deposits, month by month, for a run.

    ``deposits`` is months × banks, in any unit, with NaN where a figure is missing. ``groups`` and
    ``systemic`` are series by bank, or months × banks. ``closed`` gives by bank the month in
    which it leaves, and ``merged_into`` the bank that then took its deposits. ``events``
    has ``date`` and perhaps ``end``, ``name`` and ``bank`` (blank for the whole system).

    The default form also uses ``holidays``, the dates of one moving holiday; ``daily``, days ×
    banks; and ``long_borrowing``, months × banks, to tell a reclassification from a run. The paper
    form uses ``covariates``: monthly series, or months × banks, by name.

    Falls are also judged by size. For that, ``assets`` (months × banks) say how far a bank relies
    on deposits, and ``revaluation`` (a series, or months × banks) is each month's growth that came
    from inflation and exchange rates. Where ``not_due`` is true, a bank owes no return, and the
    level of its last one stands.

    A bank that cannot be judged has a reason. Raises ``NotEstimableError`` if there is no row.
    """
    options = options or BankRunsOptions()
    paper = options.method == "paper"
    if covariates and not paper:
        raise ValueError('covariates need method = "paper"')
    grid = monthly_grid(deposits, "deposits").astype(float)
    axes = grid.index, grid.columns
    group = pd.DataFrame(by_bank(groups, "groups", *axes, ""), *axes, dtype=object)
    closed, merged_into = pd.Series(closed, dtype=object), pd.Series(merged_into, dtype=object)
    closed = pd.Series(as_months(closed), closed.index)
    is_systemic = by_bank(systemic, "systemic", *axes, False)
    growth = deposit_growth(grid, closed, merged_into, is_systemic, options)
    holiday_dates = pd.DatetimeIndex(list(holidays))
    if paper:
        drivers = {name: monthly_figure(x, name, grid) for name, x in (covariates or {}).items()}
        found = _paper_form(growth, drivers, options)
    else:
        found = _default_form(growth, group, holiday_dates, options)

    def wide(cells: np.ndarray) -> pd.DataFrame:
        return pd.DataFrame(cells, grid.index, grid.columns)

    probability, signal, fall = found.probability, wide(found.signal), -growth.change
    days = pd.DataFrame(columns=by_day.COLUMNS)
    if daily is not None and not paper:
        within = by_day.filter_days(daily_grid(daily, grid), holiday_dates, options)
        filed = growth.deposits.notna()
        deepest = within.fall.reindex(grid.index).where(filed)
        # Days without a signal count for a month only if its own growth is known too.
        counts = growth.rate.notna() | deepest.notna()
        highest = within.probability.reindex(grid.index).where(counts)
        probability = np.fmax(probability, highest.to_numpy())
        days, signal = within.table, signal | deepest.notna()
        fall = wide(np.fmax(fall.to_numpy(), deepest.to_numpy()))

    filtered = np.isfinite(probability)
    stands = by_bank(not_due, "not_due", *axes, False) & grid.isna().to_numpy()
    spans = {}
    if options.drains and not paper:
        spans = outflows.spans(growth, monthly_figure(revaluation, "revaluation", grid), stands)
    assets = monthly_figure(assets, "assets", grid)
    by_size = falls_by_size(growth, spans, assets, filtered, stands, options)
    graded = by_size.step_ranks > NO_DATA
    judged = filtered | graded
    season = found.details.get("season", np.zeros(grid.shape))
    debt = monthly_figure(None if paper else long_borrowing, "long_borrowing", grid)
    replaced = replaced_by_debt(growth, debt, options.replaced_share)
    ranks, rules = bank_ranks(growth, signal, fall, season, replaced, by_size, judged, options)
    ranks, rules, judged = (
        standing(pd.DataFrame(cells, dtype=cells.dtype), stands).to_numpy()
        for cells in (ranks, rules, judged)
    )
    fall = fall.mask(graded, outflows.step_fall(growth) * by_size.reliance)
    reason = np.where(filtered, "", np.where(growth.rate.isna(), growth.reason, found.unjudged))
    columns: dict[str, pd.DataFrame | np.ndarray] = {
        "group": group,
        "deposits": growth.deposits,
        "growth": growth.rate,
        "fall": fall.clip(lower=0),
        "probability": probability,
        "signal": signal,
        "streak": summaries.streaks(signal.to_numpy()),
        "level": level_names(ranks),
        "rule": rules,
        "reason": reason,
        **found.details,
        **({"change": growth.change} if options.grade_falls and not paper else {}),
        **{f"drain_{months}m": drain for months, drain in by_size.drains.items()},
    }
    months = as_rows(growth.expected, columns)
    fired = {
        "filter": signal.to_numpy(),
        "any_level": ranks >= GUARDED,
        "plain": reaches(-growth.rate, options.plain_fall),
    }
    known = event_months(events, grid.index[-1])
    record = rule_record(fired, wide(filtered), group, known, options)
    return BankRunsResult(
        months=months,
        system=system_months(growth, ranks, signal, judged, is_systemic, spans, stands, options),
        banks=summaries.by_bank(months),
        groups=summaries.by_group(months, growth.base.to_numpy()[growth.expected.to_numpy()]),
        fits=found.fits,
        days=days,
        record=record.rules,
        group_record=record.groups,
        events=record.events,
    )


def _default_form(
    growth: Growth, groups: pd.DataFrame, holidays: pd.DatetimeIndex, options: BankRunsOptions
) -> _Signals:
    months, rate = pd.PeriodIndex(growth.rate.index), growth.rate.to_numpy()
    frequency = Frequency(
        years=months.year.to_numpy(),
        calendar=monthly_calendar(months, holidays),
        min_periods=options.min_months,
        window=options.window_months,
        entry=options.entry,
        least_scale=LEAST_SCALE,
    )
    names = groups.to_numpy()
    codes = np.where(names == "", -1, pd.factorize(names.ravel())[0].reshape(names.shape))
    found = filter_in_real_time(rate, frequency, options, codes)
    p = found.parameters
    likely = reaches(found.probability, options.signal_probability)
    latest = {name: p[name][-1] for name in ("mean", "scale", "depth", "entry", "stay")}
    fits = pd.DataFrame({"bank": growth.rate.columns, **latest, "borrowed": found.borrowed[-1]})
    current = fits["mean"].notna() & growth.expected.iloc[-1].to_numpy()
    return _Signals(
        probability=found.probability,
        signal=likely & reaches(-rate, options.signal_fall),
        unjudged="short_history",
        details={
            "usual": np.expm1(p["mean"] + p["season"]),
            "season": np.expm1(p["season"]),
            "scale": p["scale"],
            "borrowed": found.borrowed,
        },
        fits=fits[current].reset_index(drop=True),
    )


def _paper_form(
    growth: Growth, covariates: Mapping[str, pd.DataFrame], options: BankRunsOptions
) -> _Signals:
    details, fits = fit_banks(growth.rate, covariates, options)
    probability = details[options.paper_probability]
    signal = reaches(probability, options.signal_probability)
    if options.paper_signal == "persistent_fall":
        signal &= persistent_fall(reaches(-growth.rate.to_numpy(), options.signal_fall))
    return _Signals(probability, signal, "not_estimable", details, fits)

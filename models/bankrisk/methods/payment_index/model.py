"""From a payment system's figures to the index and its levels."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.errors import NotEstimableError
from bankrisk.methods.payment_index.composite import Composite, compose, own_past, with_shared_past
from bankrisk.methods.payment_index.indicators import (
    COMPONENTS,
    FIGURES,
    Indicator,
    by_month,
    daily_indicators,
    earlier_indicators,
    index_indicators,
)
from bankrisk.methods.payment_index.levels import monthly_levels, no_level_reasons, trace
from bankrisk.methods.payment_index.options import PARTS, PaymentIndexOptions
from bankrisk.methods.payment_index.scaling import Scale, already_scaled, base_period, scale_on_base
from bankrisk.methods.payment_index.supporting import (
    earlier_index,
    operational_index,
    supporting_figures,
)


@dataclass(frozen=True, kw_only=True, eq=False)
class PaymentIndexResult:
    """The result of ``payment_index``. Months are periods, in each table's index."""

    monthly: pd.DataFrame
    """By month: the three parts, ``index``, ``level``, and

    - ``rule``: "fixed" if the index is judged on the thresholds, "past" if ``score`` is;
    - ``score``: robust σ above the ``median`` of the months before;
    - ``guarded_from``, ``elevate_from``, ``severe_from``: the cut-offs, as values of the index;
    - ``provisional``: a part is missing; had it been 0 or 1, the index were ``low`` or ``high``;
    - ``beyond_base``: an indicator lies outside 0–1;
    - ``worst_day``, ``worst_day_index``;
    - ``reason`` for no data: "no_figures", "few_parts", "short", "base" or "constant".
    """
    parts: pd.DataFrame
    """By month and ``part``: ``scaled, weight, contribution, median, score, level``."""
    indicators: pd.DataFrame
    """The same by month and ``indicator``, with its ``part``, its ``value`` in its own units and
    ``beyond_base``. Contributions add up to the index."""
    daily: pd.DataFrame
    """By date: the figures, the indicators, and ``index`` on its month's scale."""
    supporting: pd.DataFrame
    """By month: the 2015 index, the operational index, throughput and unsettled payments."""
    base: tuple[str, str] | None
    """The first and last month of the fixed base, if there is one."""


def payment_index(
    figures: pd.DataFrame, *, scaled: bool = False, options: PaymentIndexOptions | None = None
) -> PaymentIndexResult:
    """The payment-system liquidity index of Himsar (2018), month by month.

    ``figures`` is indexed by day or by month, and has any of ``outgoing, balance, placements,
    queue, interbank_count, interconnectedness, overnight_rate, policy_rate`` and, for the
    supporting figures, ``unsettled, early_outgoing, late_outgoing, interbank_volume,
    rtgs_downtime, clearing_downtime`` (hours). With ``scaled`` it holds instead the parts
    ``liquidity, interbank, interconnectedness``, already on 0–1.

    Raises ``NotEstimableError`` if there is no row, or none of these columns.
    """
    options = options or PaymentIndexOptions()
    figures = _by_date(figures, PARTS if scaled else FIGURES)
    months = pd.period_range(figures.index[0], figures.index[-1], freq="M", name="period")
    days = daily_indicators(figures[[]] if scaled else figures)
    days["operational_index"] = operational_index(days, options)
    indicators = COMPONENTS if scaled else index_indicators(options)
    earlier = COMPONENTS if scaled else earlier_indicators(options)
    observed = figures.reindex(columns=list(PARTS)) if scaled else days
    means = by_month(observed).mean().reindex(months)

    values = _as_pressure(means, indicators)
    base = None if scaled else base_period(values, options)
    scale = already_scaled(values) if scaled else scale_on_base(values, base, options, "min_max")
    on_scale = (values - scale.origin) / scale.unit
    usable = on_scale.notna()
    comparable = with_shared_past(usable, values.notna(), options.min_months)
    on_scale = on_scale.where(usable.where(scale.fixed, comparable, axis=0))
    composite = compose(on_scale, indicators, options.weights, options.min_weight)
    past = own_past(values, scale, composite, indicators, options.min_months)

    days["index"] = _daily_index(_as_pressure(observed, indicators), scale, composite)
    reasons = no_level_reasons(values, indicators, scale, composite, past, options)
    parts, sources = trace(means, indicators, composite, past, options)
    earlier_values = earlier_index(_as_pressure(means, earlier), earlier, options)
    return PaymentIndexResult(
        monthly=monthly_levels(composite, past, scale, reasons, days["index"], options),
        parts=parts,
        indicators=sources,
        daily=days,
        supporting=supporting_figures(days, earlier_values, options),
        base=base,
    )


def _by_date(figures: pd.DataFrame, known: tuple[str, ...]) -> pd.DataFrame:
    if isinstance(figures.index, pd.PeriodIndex):
        figures = figures.set_axis(figures.index.end_time.normalize())
    if not isinstance(figures.index, pd.DatetimeIndex):
        raise ValueError("figures must be indexed by date or by period")
    if figures.index.has_duplicates or figures.index.hasnans:
        raise ValueError("each row of figures needs a date of its own")
    figures = figures[[column for column in known if column in figures]].astype(float)
    if figures.empty:
        raise NotEstimableError(f"figures needs a row, and a column among: {', '.join(known)}")
    if np.isinf(figures.to_numpy()).any():
        raise NotEstimableError("figures holds an infinite value")
    return figures.tz_localize(None).sort_index().rename_axis("date")


def _as_pressure(values: pd.DataFrame, indicators: tuple[Indicator, ...]) -> pd.DataFrame:
    return pd.DataFrame({each.name: each.sign * values[each.name] for each in indicators})


def _daily_index(days: pd.DataFrame, scale: Scale, composite: Composite) -> pd.Series:
    """A day that lacks an indicator takes the month's mean for it."""

    def each_day(monthly: pd.DataFrame) -> pd.DataFrame:
        return monthly.reindex(pd.DatetimeIndex(days.index).to_period("M")).set_axis(days.index)

    weights = each_day(composite.weights)
    scaled = ((days - each_day(scale.origin)) / each_day(scale.unit)).where(weights > 0)
    index = (scaled.fillna(each_day(composite.scaled)) * weights).sum(axis=1, min_count=1)
    return index.where(scaled.notna().any(axis=1))

"""Each month's level, and the trace from a level back to its sources."""

import numpy as np
import pandas as pd

from bankrisk.levels import LEVELS, NO_DATA, grade, level_names
from bankrisk.methods.payment_index.composite import Composite, Past, compose
from bankrisk.methods.payment_index.indicators import Indicator, by_month
from bankrisk.methods.payment_index.options import PARTS, PaymentIndexOptions
from bankrisk.methods.payment_index.scaling import Scale


def no_level_reasons(
    values: pd.DataFrame,
    indicators: tuple[Indicator, ...],
    scale: Scale,
    composite: Composite,
    past: Past,
    options: PaymentIndexOptions,
) -> pd.Series:
    """Why each month would have no level, if it has none."""

    def too_few(frame: pd.DataFrame) -> pd.Series:
        return compose(frame, indicators, options.weights, options.min_weight).index.isna()

    established = values.where(values.notna().cumsum() > options.min_months)
    causes = {
        "no_figures": values.isna().all(axis=1),
        "few_parts": too_few(values),
        "base": scale.fixed & (options.base is not None),
        "short": too_few(established) | (composite.index.notna() & past.median["index"].isna()),
    }
    return pd.Series(np.select(list(causes.values()), list(causes), "constant"), values.index)


def monthly_levels(
    composite: Composite,
    past: Past,
    scale: Scale,
    reasons: pd.Series,
    daily: pd.Series,
    options: PaymentIndexOptions,
) -> pd.DataFrame:
    index, known = composite.index, composite.weight_known
    median, sigma = past.median["index"], past.sigma["index"]
    score = (index - median) / sigma
    ranks = np.where(
        scale.fixed, grade(index, options.thresholds), grade(score, options.sigma_thresholds)
    )
    steps = zip(LEVELS[1:], options.sigma_thresholds, options.thresholds, strict=True)
    cut_offs = {
        f"{level}_from": (median + sigmas * sigma).mask(scale.fixed, threshold)
        for level, sigmas, threshold in steps
    }
    daily = daily.dropna()
    days = by_month(daily[by_month(daily).transform("count") > 1])
    return composite.parts.assign(
        index=index,
        level=level_names(ranks),
        rule=np.where(scale.fixed, "fixed", "past"),
        score=score,
        median=median,
        **cut_offs,
        provisional=index.notna() & (known < 1 - 1e-6),
        low=index * known,
        high=index * known + 1 - known,
        beyond_base=_beyond_base(composite.scaled).any(axis=1),
        worst_day=days.idxmax().reindex(index.index),
        worst_day_index=days.max().reindex(index.index),
        reason=reasons.where(ranks == NO_DATA, ""),
    )


def _beyond_base(scaled: pd.DataFrame) -> pd.DataFrame:
    return (scaled < -1e-9) | (scaled > 1 + 1e-9)


def trace(
    means: pd.DataFrame,
    indicators: tuple[Indicator, ...],
    composite: Composite,
    past: Past,
    options: PaymentIndexOptions,
) -> tuple[pd.DataFrame, pd.DataFrame]:
    """Section 3.10.3. The paper colours each part on the index's own cut-offs, which leaves
    interconnectedness red in most months; by default each is judged on its own past."""

    def rows(scaled: pd.DataFrame, weights: pd.DataFrame, key: str) -> pd.DataFrame:
        median, sigma = past.median[scaled.columns], past.sigma[scaled.columns]
        columns = {
            "scaled": scaled,
            "weight": weights,
            "contribution": scaled * weights,
            "median": median,
            "score": (scaled - median) / sigma,
        }
        table = pd.DataFrame({name: wide.stack() for name, wide in columns.items()})
        if options.method == "paper":
            ranks = grade(table["scaled"], options.thresholds)
        else:
            ranks = grade(table["score"], options.sigma_thresholds)
        return table.assign(level=level_names(ranks)).rename_axis(["period", key])

    part_of = {each.name: each.part for each in indicators}
    part_weights = composite.weights.T.groupby(pd.Series(part_of)).sum(min_count=1).T[list(PARTS)]
    sources = rows(composite.scaled, composite.weights, "indicator")
    sources.insert(0, "part", sources.index.get_level_values("indicator").map(part_of))
    sources.insert(1, "value", means[list(part_of)].to_numpy().ravel())
    sources["beyond_base"] = _beyond_base(composite.scaled).stack().to_numpy()
    return rows(composite.parts, part_weights, "part"), sources

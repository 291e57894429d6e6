"""A base, weights and thresholds proposed from the user's own history (Himsar 2018, 3.10)."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.levels import NORMAL, as_printed
from bankrisk.methods.payment_index.options import PARTS, PaymentIndexOptions
from reporter.analysis.adapting import json_ready
from reporter.analysis.calibration.proposal import Proposal, Proposed
from reporter.analysis.inputs import Inputs
from reporter.analysis.payment_index.sources import event_record, history, options_from

# A coin's loss is 0.5; an index that does little better is not worth tuning.
_USEFUL_LOSS = 0.35
_WORTHWHILE_GAIN = 0.02


def propose(inputs: Inputs) -> Proposal | None:
    """Each step rests on the one before, so the three are meant to be adopted together."""
    options = options_from(inputs.settings.payment_index)
    past = history(inputs, options)
    if past is None:
        return None
    known = past.indicators["value"].notna().groupby("period").any()
    sources = past.monthly["source"]
    source = sources[known].iloc[-1] if known.any() else sources.iloc[-1]
    scaled = source == "components"
    months = known.index[known & ((sources == "components") == scaled)]
    if len(months) < options.min_months:
        note = f"Calibration needs {options.min_months} months of figures, and has {len(months)}."
        return Proposal("payment_index", notes=(note,))
    spans = map(pd.period_range, inputs.system_events["start"], inputs.system_events["end"])
    events = [span for span in spans if span.isin(months).any()]

    def in_hindsight(options: PaymentIndexOptions) -> pd.DataFrame:
        again = history(inputs, replace(options, method="paper")) or past
        return again.monthly.reindex(months)

    base = _base(months, events, options, scaled)
    whole = (str(months[0]), str(months[-1]))
    options = replace(options, base=whole if base.value else options.base or whole)
    weights, fit = _weights(inputs, in_hindsight(options), options)
    if weights.value:
        options = replace(options, weights=tuple(weights.value))
    index = in_hindsight(options)["index"].dropna()
    calm = event_record(inputs, pd.Series(NORMAL, index.index)).calm[""]
    thresholds, record = _thresholds(index, events, calm, options)
    return Proposal(
        "payment_index",
        (base, weights, thresholds),
        (
            f"{len(months)} months, {whole[0]} to {whole[1]}. System-wide events in them: "
            f"{len(events)}.",
            "These proposals use hindsight and rest on each other. Adopt them together.",
        ),
        json_ready({"months": len(months), "events": len(events), "regression": fit, **record}),
    )


def _base(
    months: pd.PeriodIndex, events: list[pd.PeriodIndex], options: PaymentIndexOptions, scaled: bool
) -> Proposed:
    def keep(why: str) -> Proposed:
        return Proposed(("base",), None, (why,))

    if scaled:
        return keep("The components are given already scaled, so no base applies.")
    if not events:
        return keep("A fixed base must hold a crisis, and the events table has none in the data.")
    if options.base and any(options.base[0] <= str(span[0]) <= options.base[1] for span in events):
        return keep(f"The base {options.base[0]} to {options.base[1]} already holds an event.")
    evidence = (
        f"It holds calm months and the events of {', '.join(str(span[0]) for span in events)}.",
        "A fixed base applies from its last month, so no earlier level moves.",
    )
    return Proposed(("base",), [str(months[0]), str(months[-1])], evidence)


def _weights(
    inputs: Inputs, monthly: pd.DataFrame, options: PaymentIndexOptions
) -> tuple[Proposed, dict[str, Any] | None]:
    """Equation 9. The paper does not say how slopes become weights: here none may be negative,
    and they are scaled to add up to 1."""
    from scipy.optimize import nnls
    from statsmodels.regression.linear_model import OLS

    column = inputs.settings.payment_index.stability_index
    sample = monthly[list(PARTS)].assign(target=inputs.monthly("macro", column)).dropna()
    centred = sample - sample.mean()
    parts = centred[list(PARTS)]
    if len(sample) < options.min_months or np.linalg.matrix_rank(centred) < 3:
        why = (
            f'Weights need a macro column "{column}", rising with stress, in {options.min_months} '
            f"months in which all three parts are known and vary. There are {len(sample)}."
        )
        return Proposed(("weights",), None, (why,)), None
    fit = OLS(sample["target"], parts.assign(constant=1.0)).fit(
        cov_type="HAC", cov_kwds={"maxlags": 12}
    )
    slopes, _ = nnls(parts.to_numpy(), centred["target"].to_numpy())
    evidence = [
        f'Regression of "{column}" on the parts: {len(sample)} months, R² {fit.rsquared:.2f}.',
        *(
            f"{part}: slope {fit.params[part]:.3g}, Newey-West error {fit.bse[part]:.3g}."
            for part in PARTS
        ),
    ]
    figures = {"r_squared": fit.rsquared, "slopes": dict(fit.params), "errors": dict(fit.bse)}
    if not (slopes.any() and (fit.tvalues[list(PARTS)] > 2).any()):
        evidence.append("No part clearly rises with it, so the weights should stay.")
        return Proposed(("weights",), None, tuple(evidence)), figures
    # Rounding the running total keeps the sum at exactly 100.
    percents = np.diff(np.round(100 * slopes.cumsum() / slopes.sum()), prepend=0)
    return Proposed(("weights",), (percents / 100).tolist(), tuple(evidence)), figures


def _thresholds(
    index: pd.Series, events: list[pd.PeriodIndex], calm: pd.Series, options: PaymentIndexOptions
) -> tuple[Proposed, dict[str, Any]]:
    printed = pd.Series(as_printed(index, 2), index.index)
    quiet = printed[calm]
    stressed = [values for span in events if len(values := printed[printed.index.isin(span)])]
    if not stressed or len(quiet) < options.min_months // 2:
        why = "Thresholds need both calm months and a system-wide event in the events table."
        return Proposed(("thresholds",), None, (why,)), {}
    during = printed[printed.index.isin(pd.concat(stressed).index)]

    def counts(cut: float) -> str:
        return (
            f"{(during >= cut).sum()} of {len(during)} event months and {(quiet >= cut).sum()} of "
            f"{len(quiet)} calm months (loss {_loss(cut, during, quiet):.2f})"
        )

    elevate = _best_cut(during, quiet)
    figures = {
        "loss": _loss(elevate, during, quiet),
        "current_loss": _loss(options.thresholds[1], during, quiet),
    }
    evidence = [
        "Loss is the mean of the share of event months missed and of calm months flagged.",
        f"Elevate from {elevate:.2f} has the least: it flags {counts(elevate)}.",
        f"The present {options.thresholds[1]:.2f} flags {counts(options.thresholds[1])}.",
    ]
    if figures["loss"] > _USEFUL_LOSS:
        evidence.append("The index hardly tells events from calm, so the thresholds should stay.")
        return Proposed(("thresholds",), None, tuple(evidence)), figures
    if figures["current_loss"] - figures["loss"] < _WORTHWHILE_GAIN:
        evidence.append("The gain is too small to be more than chance, so they should stay.")
        return Proposed(("thresholds",), None, tuple(evidence)), figures
    guarded = min((quiet.median() + elevate) / 2, elevate - 0.01)
    severe = max(during[during >= elevate].median(), elevate + 0.01)
    evidence.append(
        "Guarded lies halfway from the median calm month to elevate; severe is the median of the "
        "event months flagged."
    )
    if len(stressed) > 1:
        caught = sum(
            left.max() >= _best_cut(pd.concat(stressed[:n] + stressed[n + 1 :]), quiet)
            for n, left in enumerate(stressed)
        )
        evidence.append(f"Each left out in turn, {caught} of {len(stressed)} events are caught.")
    else:
        evidence.append("One event is thin evidence: nothing tests these thresholds on another.")
    cuts = as_printed([guarded, elevate, severe], 2).tolist()
    return Proposed(("thresholds",), cuts, tuple(evidence)), figures


def _loss(cut: float, during: pd.Series, quiet: pd.Series) -> float:
    return float((during < cut).mean() + (quiet >= cut).mean()) / 2


def _best_cut(during: pd.Series, quiet: pd.Series) -> float:
    """Of cut-offs that do equally well, the middle one."""
    low, high = min(during.min(), quiet.min()), max(during.max(), quiet.max())
    cuts = np.arange(round(100 * low), round(100 * high) + 1) / 100
    losses = np.array([_loss(cut, during, quiet) for cut in cuts])
    best = cuts[losses <= losses.min() + 1e-12]
    return float(best[(len(best) - 1) // 2])

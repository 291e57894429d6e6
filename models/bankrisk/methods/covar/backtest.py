"""Was the VaR breached as often as it should be (Kupiec), and at random (Christoffersen)?"""

import math

import numpy as np
import pandas as pd

from bankrisk.arrays import Array

COLUMNS = ["bank", "quantile", "weeks", "breaches", "rate", "kupiec_p", "christoffersen_p"]


def backtest(names: list[str], returns: Array, forecasts: dict[float, Array]) -> pd.DataFrame:
    """``returns`` and each quantile's forecasts are weeks × ``names``."""
    rows = []
    for quantile, var in forecasts.items():
        breached = np.where(np.isnan(returns + var), np.nan, returns < var)
        for name, hits in zip(names, breached.T, strict=True):
            weeks, breaches = int((hits >= 0).sum()), int((hits == 1).sum())
            if weeks:
                tests = kupiec(weeks, breaches, quantile), christoffersen(hits)
                rows.append((name, quantile, weeks, breaches, breaches / weeks, *tests))
    types = dict.fromkeys(COLUMNS[1:], float) | {"weeks": int, "breaches": int}
    return pd.DataFrame(rows, columns=COLUMNS).astype(types)


def kupiec(weeks: int, breaches: int, quantile: float) -> float:
    """The p-value of the likelihood ratio for the rate of breaches."""
    promised = breaches * math.log(quantile) + (weeks - breaches) * math.log1p(-quantile)
    return _p_value(_best_loglike(weeks - breaches, breaches) - promised)


def christoffersen(hits: Array) -> float:
    """The same for independence: a breach is no likelier in the week after a breach."""
    (n00, n01), (n10, n11) = (
        [int(((hits[:-1] == before) & (hits[1:] == after)).sum()) for after in (0, 1)]
        for before in (0, 1)
    )
    if not n10 + n11:
        return math.nan
    apart = _best_loglike(n00, n01) + _best_loglike(n10, n11)
    return _p_value(apart - _best_loglike(n00 + n10, n01 + n11))


def _best_loglike(*counts: int) -> float:
    return sum(count * math.log(count / sum(counts)) for count in counts if count)


def _p_value(gain: float) -> float:
    """Twice the gain in log likelihood is χ² with one degree of freedom."""
    return math.erfc(math.sqrt(max(gain, 0.0)))

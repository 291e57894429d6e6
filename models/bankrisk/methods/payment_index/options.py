from dataclasses import dataclass
from typing import Literal

import pandas as pd

from bankrisk.errors import require
from bankrisk.levels import rising

PARTS = ("liquidity", "interbank", "interconnectedness")
PAPER_BASE = ("2005-01", "2015-12")
Triple = tuple[float, float, float]


@dataclass(frozen=True, kw_only=True)
class PaymentIndexOptions:
    """Weights run liquidity, interbank, interconnectedness; thresholds guarded, elevate, severe."""

    method: Literal["default", "paper"] = "default"
    """``paper`` scales every month on the whole base, so it looks ahead."""
    base: tuple[str, str] | None = None
    """First and last month of a fixed base. With none, the base is all months so far."""
    min_months: int = 24
    """The months of history needed to scale an indicator, or to judge it on its past."""
    weights: Triple = (0.6, 0.3, 0.1)
    """Of the three parts in the index."""
    min_weight: float = 0.5
    """The share of the weight that the parts at hand must carry."""
    thresholds: Triple = (0.33, 0.51, 0.64)
    """For given components, or a fixed base."""
    sigma_thresholds: Triple = (1.5, 2.5, 3.5)
    """Robust standard deviations above the past median, where ``thresholds`` do not apply."""
    links_raise_pressure: bool = True
    """As in the paper's Table 3. Its text says the opposite."""
    earlier_weights: Triple = (0.4, 0.3, 0.3)
    """Of the three parts in the earlier index of z-scores."""
    earlier_thresholds: Triple = (0.64, 1.03, 1.42)
    """On that earlier index."""
    rtgs_weight: float = 0.8
    """Of RTGS downtime in the operational index; clearing has the rest."""
    downtime_thresholds: Triple = (2.0, 3.0, 4.0)
    """Hours in a day."""

    def __post_init__(self) -> None:
        given = vars(self)
        cuts = ("thresholds", "sigma_thresholds", "earlier_thresholds", "downtime_thresholds")
        rules = {
            'method must be "default" or "paper"': self.method in ("default", "paper"),
            **{
                f"{name} must be three shares that add up to 1": _whole(given[name])
                for name in ("weights", "earlier_weights")
            },
            **{f"{name} must be three rising numbers": rising(given[name]) for name in cuts},
            "base must be a first and a later last month": not self.base
            or (
                len(self.base) == 2 and pd.Period(self.base[0], "M") < pd.Period(self.base[1], "M")
            ),
            "min_months must be at least 3": self.min_months >= 3,
            "min_weight must be above 0 and at most 1": 0 < self.min_weight <= 1,
            "rtgs_weight must lie between 0 and 1": 0 <= self.rtgs_weight <= 1,
        }
        require(rules)


def _whole(weights: Triple) -> bool:
    return len(weights) == 3 and min(weights) >= 0 and abs(sum(weights) - 1) <= 1e-6

from dataclasses import dataclass
from itertools import pairwise
from typing import Literal

import pandas as pd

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
    weights: Triple = (0.6, 0.3, 0.1)
    min_weight: float = 0.5
    """The share of the weight that the parts at hand must carry."""
    thresholds: Triple = (0.33, 0.51, 0.64)
    """For given components, or a fixed base."""
    sigma_thresholds: Triple = (1.5, 2.5, 3.5)
    """Robust standard deviations above the past median, where ``thresholds`` do not apply."""
    links_raise_pressure: bool = True
    """As in the paper's Table 3. Its text says the opposite."""
    earlier_weights: Triple = (0.4, 0.3, 0.3)
    earlier_thresholds: Triple = (0.64, 1.03, 1.42)
    rtgs_weight: float = 0.8
    """Of RTGS downtime in the operational index; clearing has the rest."""
    downtime_thresholds: Triple = (2.0, 3.0, 4.0)
    """Hours in a day."""

    def __post_init__(self) -> None:
        if self.method not in ("default", "paper"):
            raise ValueError(f'method must be "default" or "paper", not {self.method!r}')
        for name in ("weights", "earlier_weights"):
            weights = getattr(self, name)
            if len(weights) != 3 or min(weights) < 0 or not abs(sum(weights) - 1) <= 1e-6:
                raise ValueError(f"{name} must be three shares that add up to 1")
        for name in ("thresholds", "sigma_thresholds", "earlier_thresholds", "downtime_thresholds"):
            cuts = getattr(self, name)
            if len(cuts) != 3 or not all(low < high for low, high in pairwise(cuts)):
                raise ValueError(f"{name} must be three rising numbers")
        if self.base and pd.Period(self.base[0], "M") >= pd.Period(self.base[1], "M"):
            raise ValueError("base must end after it starts")
        if self.min_months < 3:
            raise ValueError("min_months must be at least 3")
        if not (0 < self.min_weight <= 1 and 0 <= self.rtgs_weight <= 1):
            raise ValueError("min_weight and rtgs_weight are shares of 1")

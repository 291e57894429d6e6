from dataclasses import dataclass
from typing import Annotated, Literal

from annotated_types import Ge

from bankrisk.options import Fraction, Options, Positive, Share, Thresholds


@dataclass(frozen=True, kw_only=True)
class FragilityOptions(Options):
    """Options of ``fragility``. Ratios, falls and shares are fractions."""

    method: Literal["default"] = "default"
    """It has no paper form."""
    scores: Thresholds = (2.0, 3.0, 5.0)
    """The points that make a bank guarded, elevate, and elevate however many banks have more."""
    guarded_share: Fraction = 0.15
    """Points alone make a bank guarded only if it is among this share of the weakest."""
    elevate_share: Fraction = 0.05
    """The same for elevate."""
    min_peers: Annotated[int, Ge(3)] = 5
    """With fewer banks than this, a sign has no median, and only its floor counts."""
    liquidity_floor: Share = 0.02
    """Liquid assets under this share of liabilities are weak whatever the peers hold."""
    capital_floor: Share = 0.02
    """The same for equity, less unbooked losses on bonds, as a share of assets."""
    car_floor: Share = 0.08
    """The same for the reported capital ratio, which stands in where there is no equity."""
    loss_limit: Positive = 0.10
    """The same for a fall in equity over a year of more than this share of assets."""
    support_limit: Positive = 0.10
    """The same for borrowing from the central bank, as a share of assets."""
    price_limit: Fraction = 0.40
    """The same for a share's fall from its peak. Such a fall within one month is a collapse."""
    system_shares: tuple[Fraction, Fraction] = (0.15, 0.30)
    """Guarded and elevate, on the share of the system that is elevate or beyond a floor."""

    def _rules(self) -> dict[str, bool]:
        return {
            "elevate_share cannot exceed guarded_share": self.elevate_share <= self.guarded_share,
            "system_shares must rise": self.system_shares[0] < self.system_shares[1],
        }

from dataclasses import dataclass
from typing import Annotated

from annotated_types import Ge
from pydantic import AfterValidator, NonNegativeFloat, PlainValidator

from bankrisk.errors import require
from bankrisk.options import Options, PositiveShare, Share, Thresholds, Triple

PARTS = ("liquidity", "interbank", "interconnectedness")
PAPER_BASE = ("2005-01", "2015-12")


def _add_up_to_one(shares: Triple) -> Triple:
    require(
        {f"the three shares must add up to 1, not {sum(shares):g}": abs(sum(shares) - 1) <= 1e-6}
    )
    return shares


def _first_and_last(base: tuple[str, ...] | None) -> tuple[str, ...] | None:
    if base:
        import pandas as pd

        in_order = len(base) == 2 and pd.Period(base[0], "M") < pd.Period(base[1], "M")
        require({"give a first and a later last month": in_order})
    return base


Weights = Annotated[
    tuple[NonNegativeFloat, NonNegativeFloat, NonNegativeFloat], AfterValidator(_add_up_to_one)
]


@dataclass(frozen=True, kw_only=True)
class PaymentIndexParameters(Options):
    """The options that the service's settings share."""

    min_months: Annotated[int, Ge(3)] = 24
    """The months of history needed to scale an indicator, or to judge it on its past."""
    weights: Weights = (0.6, 0.3, 0.1)
    """Of liquidity, interbank and interconnectedness."""
    min_weight: PositiveShare = 0.5
    """There is no index when the parts at hand carry less of the weight than this."""
    thresholds: Thresholds = (0.33, 0.51, 0.64)
    """Guarded, elevate and severe, for given components or a fixed base."""
    sigma_thresholds: Thresholds = (1.5, 2.5, 3.5)
    """The same in robust standard deviations above the past median, for all other cases."""
    links_raise_pressure: bool = True
    """More lending links mean more pressure, as in the paper's table. Its text says less."""
    earlier_weights: Weights = (0.4, 0.3, 0.3)
    """Of the three parts in the earlier index of z-scores."""
    earlier_thresholds: Thresholds = (0.64, 1.03, 1.42)
    """Guarded, elevate and severe on the earlier index."""
    rtgs_weight: Share = 0.8
    """Of RTGS downtime in the operational index; clearing has the rest."""
    downtime_thresholds: Thresholds = (2.0, 3.0, 4.0)
    """Guarded, elevate and severe on the operational index, in hours on the worst day."""


@dataclass(frozen=True, kw_only=True)
class PaymentIndexOptions(PaymentIndexParameters):
    """Options of ``payment_index``. The ``paper`` method scales every month on the whole base."""

    base: Annotated[tuple[str, str] | None, PlainValidator(_first_and_last)] = None
    """First and last month of a fixed base. With none, the base is all months so far."""

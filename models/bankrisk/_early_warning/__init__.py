"""Early-warning indicators of bank liquidity risk (Surjaningsih, Yumanita and Deriantino 2014)."""

from bankrisk._early_warning.model import EarlyWarningResult, early_warning
from bankrisk._early_warning.options import EarlyWarningOptions
from bankrisk._early_warning.trends import one_sided_hp

__all__ = ["EarlyWarningOptions", "EarlyWarningResult", "early_warning", "one_sided_hp"]

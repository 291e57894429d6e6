"""CoVaR: what one bank's distress adds to the system's risk (Malale and Chalid 2014)."""

from bankrisk._covar.model import covar
from bankrisk._covar.options import CovarOptions
from bankrisk._covar.quantile import quantile_regression
from bankrisk._covar.result import CovarResult

__all__ = ["CovarOptions", "CovarResult", "covar", "quantile_regression"]

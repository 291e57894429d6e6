from typing import Annotated, ClassVar, Literal

from annotated_types import Ge, Gt, Le

from bankrisk.methods.covar.options import CovarOptions
from bankrisk.options import Count, Fraction
from reporter.settings.section import Limits, ModelSection


class CovarSettings(ModelSection, CovarOptions):
    """CoVaR. Quantiles, moves and shares are fractions."""

    missing_months: Count = 3
    """For how long a share that stopped trading counts against the system's coverage."""
    significance: Fraction = 0.05
    """A backtest fails when its p-value is under this."""

    limits: ClassVar[Limits] = {
        "paper_lags": Annotated[int, Le(13)],
        "min_weeks": Annotated[int, Ge(26)],
        "refit_months": Literal[1, 2, 3, 4, 6, 12],
        "half_life_days": Annotated[float, Ge(1)],
        "half_life_weeks": Annotated[float, Ge(1)],
        "erratic_ratio": Annotated[float, Gt(1)],
        "false_jump_months": Annotated[int, Ge(2)],
        "draws": Annotated[int, Le(10_000)],
        "block_weeks": Annotated[int, Le(52)],
        "seed": Annotated[int, Ge(0)],
    }

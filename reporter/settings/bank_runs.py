import datetime as dt
from typing import Annotated, ClassVar, Literal

from annotated_types import Le

from bankrisk.methods.bank_runs.options import BankRunsParameters
from reporter.settings.section import Limits, ModelSection


class BankRunsSettings(ModelSection, BankRunsParameters):
    """Bank-run detection. Falls, shares and probabilities are fractions: 0.02 is 2%."""

    holiday: Literal["idul_fitri", "lunar_new_year", "easter", "none"] = "idul_fitri"
    """The moving holiday. It has no effect on a bank whose deposits do not follow it."""
    holiday_dates: tuple[dt.date, ...] = ()
    """The dates of another moving holiday, one a year, in place of `holiday`."""
    daily: bool = True
    """Also filter daily deposits, for banks that file them. Default form only."""
    covariates: tuple[str, ...] = ()
    """Columns of `balance_sheets` or `macro` that move the paper form's transitions, by probit."""

    limits: ClassVar[Limits] = {"max_lag": Annotated[int, Le(12)]}

    def _rules(self) -> dict[str, bool]:
        usable = self.method == "paper" or not self.covariates
        return super()._rules() | {'covariates need method = "paper"': usable}

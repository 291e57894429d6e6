from typing import Literal, Self

from pydantic import Field, NonNegativeInt, model_validator

from reporter.settings.section import Section


class DataSettings(Section):
    """What the figures are, and when they count as known."""

    currency: str = ""
    """The reporting currency, printed beside amounts."""
    unit: Literal["", "thousand", "million", "billion", "trillion"] = ""
    """The unit of amounts in the tables, printed beside them."""
    simulated: bool = False
    """Marks every page, sheet and mail as simulated."""
    publication_lags: dict[str, NonNegativeInt] = Field(default_factory=dict)
    """Months until a `macro` or `system` column is known, such as `{ gdp_growth = 2 }`."""
    provisional_coverage: float = Field(0.95, ge=0, le=1)
    """A system level is provisional when the banks that reported hold less than this share."""
    minimum_coverage: float = Field(0.80, ge=0, le=1)
    """Under this share a system level is no data, unless it is already elevate or worse."""
    absent_months: int = Field(12, ge=1)
    """For how long a bank that stopped reporting, and is not closed, still counts as missing."""
    set_aside: bool = True
    """Keep suspect figures from the models, and doubt an edition whose data are incomplete."""

    @model_validator(mode="after")
    def _coverage_in_order(self) -> Self:
        if self.minimum_coverage > self.provisional_coverage:
            raise ValueError("minimum_coverage must not be above provisional_coverage")
        return self

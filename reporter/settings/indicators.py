from decimal import Decimal
from typing import Annotated, ClassVar, Literal

from pydantic import Field, StringConstraints, ValidationInfo, field_validator

from bankrisk.options import ShareThresholds
from reporter.settings.formula import columns_in, parse_formula
from reporter.settings.section import Section

IndicatorName = Annotated[str, StringConstraints(pattern=r"^[\w-]{1,40}$")]
Levels = tuple[float, float, float]


class OwnIndicator(Section):
    """A ratio or limit of the unit's own. With none, the model `indicators` appears nowhere."""

    examples: ClassVar[dict[str, dict[str, object]]] = {
        name: {"title": title, "formula": name, "stress": "low", "thresholds": thresholds}
        for name, title, thresholds in (
            ("lcr", "Liquidity coverage ratio", [120, 110, 100]),
            ("nsfr", "Net stable funding ratio", [105, 102, 100]),
            ("car", "Capital adequacy ratio", [12, 10.5, 8]),
        )
    }

    title: Annotated[str, Field(max_length=80)] = ""
    """As every audience reads it; blank for NAME."""
    table: Literal["balance_sheets", "system", "macro"] = "balance_sheets"
    """Where its columns are: `balance_sheets` judges each bank; `system` and `macro` the system."""
    formula: Annotated[str, Field(max_length=400)]
    """A column, or arithmetic on columns, such as `"100 * loans / deposits"`."""
    stress: Literal["low", "high"]
    """Whether a `low` or a `high` value is the worse."""
    thresholds: Levels
    """Guarded, elevate and severe, in the formula's unit. A tie goes to the worse level."""
    system_shares: ShareThresholds = (0.10, 0.25, 0.50)
    """For an indicator by bank: the system is guarded, elevate and severe when banks at elevate or
    worse make up these shares of it."""

    @field_validator("formula")
    @classmethod
    def _is_arithmetic(cls, text: str) -> str:
        if not columns_in(parse_formula(text)):
            raise ValueError("a formula needs a column")
        return text

    @field_validator("thresholds")
    @classmethod
    def _worsen(cls, limits: Levels, info: ValidationInfo) -> Levels:
        stress = info.data.get("stress")
        if stress and list(limits) != sorted(set(limits), reverse=stress == "low"):
            direction = "fall" if stress == "low" else "rise"
            raise ValueError(f'with stress = "{stress}", guarded, elevate, severe must {direction}')
        return limits

    @property
    def by_bank(self) -> bool:
        return self.table == "balance_sheets"

    @property
    def decimals(self) -> int:
        """At least two, four digits of the largest threshold, and every digit of each."""
        limits = [Decimal(f"{limit:.10g}") for limit in self.thresholds]
        written = max(-int(limit.as_tuple().exponent) for limit in limits)
        return max(2, 3 - max(map(abs, limits)).adjusted(), written)

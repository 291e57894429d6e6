"""What every settings section shares."""

from itertools import pairwise
from typing import Annotated, Literal

from pydantic import AfterValidator, BaseModel, ConfigDict, StringConstraints


class Section(BaseModel):
    """A table of ``reporter.toml``. The docstring under a field is its entry in the manual."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


def _rising(values: tuple[float, float, float]) -> tuple[float, float, float]:
    if any(low >= high for low, high in pairwise(values)):
        raise ValueError("the thresholds for guarded, elevate and severe must rise")
    return values


Month = Annotated[str, StringConstraints(pattern=r"^\d{4}-(0[1-9]|1[0-2])$")]
Thresholds = Annotated[tuple[float, float, float], AfterValidator(_rising)]
Method = Literal["default", "paper"]
LanguageCode = Literal["en", "id"]

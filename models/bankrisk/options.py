"""How every method's options are checked. No options module imports NumPy or pandas.

An option is declared once, as a field of a frozen dataclass: its type with its bounds, its default
and its docstring. The service's settings inherit those fields.
"""

from collections.abc import Collection, Mapping
from dataclasses import Field, dataclass, fields
from functools import cache
from typing import Annotated, Any, Literal, get_args, get_origin

from annotated_types import Ge, Gt, Le, Lt
from pydantic import AfterValidator, TypeAdapter, ValidationError

from bankrisk.errors import require

Triple = tuple[float, float, float]


def _rising(values: Triple) -> Triple:
    require({"guarded, elevate and severe must rise": values[0] < values[1] < values[2]})
    return values


def _fractions(values: Triple) -> Triple:
    require({"shares must be fractions: write 0.05 for 5%": all(0 < x <= 1 for x in values)})
    return values


Method = Literal["default", "paper"]
Count = Annotated[int, Ge(1)]
Positive = Annotated[float, Gt(0)]
Fraction = Annotated[float, Gt(0), Lt(1)]
Share = Annotated[float, Ge(0), Le(1)]
PositiveShare = Annotated[float, Gt(0), Le(1)]
Thresholds = Annotated[Triple, AfterValidator(_rising)]
ShareThresholds = Annotated[Thresholds, AfterValidator(_fractions)]


@dataclass(frozen=True, kw_only=True)
class Options:
    """Raises ``ValueError``, naming every bad option. The values are kept as they were given."""

    method: Method = "default"
    """``default`` works in real time; ``paper`` follows the publication, look-ahead and all."""

    def __post_init__(self) -> None:
        faults = []
        for name, checker in _checkers(fields(self)).items():
            try:
                checker.validate_python(_builtin(getattr(self, name)), strict=True)
            except ValidationError as error:
                faults += [_worded(name, fault["msg"]) for fault in error.errors()]
        if faults:
            raise ValueError("; ".join(faults))
        require(self._rules())

    def _rules(self) -> dict[str, bool]:
        """What must hold between the options, and whether it does."""
        return {}


@cache
def _checkers(options: tuple[Field[Any], ...]) -> dict[str, TypeAdapter[Any]]:
    """Programs pass 24.0 for a count and 1 for true, so a plain number has only its bounds."""
    checkers: dict[str, TypeAdapter[Any]] = {}
    for field in options:
        declared: Any = field.type
        if get_origin(declared) is Annotated and get_args(declared)[0] is int:
            declared = Annotated[float, *get_args(declared)[1:]]
        if declared not in (bool, int):
            checkers[field.name] = TypeAdapter(declared)
    return checkers


def _builtin(value: object) -> object:
    """Arrays, lists and NumPy numbers as the tuples and numbers that the types name."""
    if hasattr(value, "tolist"):
        value = value.tolist()
    if isinstance(value, Mapping):
        return {key: _builtin(item) for key, item in value.items()}
    if isinstance(value, Collection) and not isinstance(value, str):
        return tuple(map(_builtin, value))
    return int(value) if isinstance(value, bool) else value


def _worded(name: str, message: str) -> str:
    if message.startswith("Input should"):
        return message.replace("Input should", f"{name} must")
    return f"{name}: {message.removeprefix('Value error, ')}"

"""What every settings section shares."""

from collections.abc import Mapping
from dataclasses import MISSING, fields
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import (
    BaseModel,
    ConfigDict,
    Field,
    StringConstraints,
    TypeAdapter,
    ValidationInfo,
    field_validator,
    model_validator,
)

from bankrisk.errors import require
from bankrisk.options import Options

Month = Annotated[str, StringConstraints(pattern=r"^\d{4}-(0[1-9]|1[0-2])$")]
LanguageCode = Literal["en", "id"]
Limits = Mapping[str, Any]


class Section(BaseModel):
    """A table of ``reporter.toml``. The docstring under a field is its entry in the manual."""

    model_config = ConfigDict(extra="forbid", frozen=True, allow_inf_nan=False, defer_build=True)


class ModelSection(Section, Options):
    """Turns a model's library options into settings. List it before them among the bases."""

    limits: ClassVar[Limits] = {}
    """A further type that an option must fit, where the service is stricter than the library."""

    def __init_subclass__(cls) -> None:
        # pydantic finds inherited defaults among class attributes, where a factory leaves none.
        for option in fields(cls):
            if option.default_factory is not MISSING:
                setattr(cls, option.name, Field(default_factory=option.default_factory))
        super().__init_subclass__()

    @field_validator("*")
    @classmethod
    def _within_limits(cls, value: object, info: ValidationInfo) -> object:
        if limit := cls.limits.get(str(info.field_name)):
            TypeAdapter(limit).validate_python(value)
        return value

    @model_validator(mode="after")
    def _follows_rules(self) -> Self:
        require(self._rules())
        return self

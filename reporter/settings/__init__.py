"""``config/reporter.toml``, checked. Nothing here imports pandas: `status` must start at once."""

import difflib
import re
import tomllib
from collections.abc import Mapping
from typing import Any, Literal, get_args

from pydantic import BaseModel, Field, ValidationError
from pydantic.fields import FieldInfo

from reporter.errors import RefusedError
from reporter.messages import N_, join_messages
from reporter.settings.bank_runs import BankRunsSettings
from reporter.settings.choices import load_choices
from reporter.settings.console import ConsoleSettings
from reporter.settings.covar import CovarSettings
from reporter.settings.data import DataSettings
from reporter.settings.databases import Database
from reporter.settings.early_warning import EarlyWarningSettings
from reporter.settings.fragility import FragilitySettings
from reporter.settings.indicators import IndicatorName, OwnIndicator
from reporter.settings.intake import IntakeSettings, Source
from reporter.settings.levels import LevelSettings
from reporter.settings.payment_index import PaymentIndexSettings
from reporter.settings.report import ReportSettings
from reporter.settings.section import ModelSection, Section
from reporter.settings.service import DeliverySettings, Recipient, ScheduleSettings
from reporter.settings.stress_test import StressTestSettings
from reporter.workspace import Workspace

SETTINGS_PATH = "config/reporter.toml"


class Settings(Section):
    version: Literal[1] = 1
    """The format of this file."""
    report: ReportSettings = Field(default_factory=ReportSettings)
    data: DataSettings = Field(default_factory=DataSettings)
    schedule: ScheduleSettings = Field(default_factory=ScheduleSettings)
    delivery: DeliverySettings = Field(default_factory=DeliverySettings)
    recipients: tuple[Recipient, ...] = ()
    console: ConsoleSettings = Field(default_factory=ConsoleSettings)
    intake: IntakeSettings = Field(default_factory=IntakeSettings)
    sources: tuple[Source, ...] = ()
    databases: tuple[Database, ...] = ()
    levels: LevelSettings = Field(default_factory=LevelSettings)
    # The shipped models are named here, since their declarations import pandas.
    early_warning: EarlyWarningSettings = Field(default_factory=EarlyWarningSettings)
    fragility: FragilitySettings = Field(default_factory=FragilitySettings)
    stress_test: StressTestSettings = Field(default_factory=StressTestSettings)
    bank_runs: BankRunsSettings = Field(default_factory=BankRunsSettings)
    payment_index: PaymentIndexSettings = Field(default_factory=PaymentIndexSettings)
    covar: CovarSettings = Field(default_factory=CovarSettings)
    indicators: dict[IndicatorName, OwnIndicator] = Field(default_factory=dict)


# A change in these changes numbers; `report` changes only the look; the rest changes neither.
ANALYSIS_SECTIONS = ["data", "levels"] + [
    name
    for name, field in Settings.model_fields.items()
    if isinstance(field.annotation, type) and issubclass(field.annotation, ModelSection)
]
ANALYSIS_SECTIONS.append("indicators")


def add_section(name: str, section: type[Section]) -> None:
    """For a model that is not shipped. Settings that were loaded before do not have it."""
    if name in Settings.model_fields:
        raise ValueError(f"The settings already have [{name}].")
    Settings.model_fields[name] = FieldInfo(annotation=section, default_factory=section)
    Settings.model_rebuild(force=True)
    ANALYSIS_SECTIONS.append(name)


def remove_section(name: str) -> None:
    ANALYSIS_SECTIONS.remove(name)
    del Settings.model_fields[name]
    Settings.model_rebuild(force=True)


def load_settings(workspace: Workspace) -> Settings:
    written = written_settings(workspace)
    return load_choices(workspace).applied_to(written)


def written_settings(workspace: Workspace) -> Settings:
    """Without what was chosen in the browser."""
    if not workspace.settings_file.exists():
        return Settings()
    try:
        text = workspace.settings_file.read_text(encoding="utf-8-sig")
    except UnicodeDecodeError as error:
        raise RefusedError(
            N_("%(file)s: not UTF-8 text. Save it again as UTF-8."), file=SETTINGS_PATH
        ) from error
    except OSError as error:
        raise RefusedError(
            N_("%(file)s: %(cause)s."), file=SETTINGS_PATH, cause=error.strerror
        ) from error
    return parse_settings(text)


def parse_settings(text: str, origin: str = SETTINGS_PATH) -> Settings:
    """Refuses with every fault at once, each with its line."""
    try:
        return Settings.model_validate(tomllib.loads(text))
    except tomllib.TOMLDecodeError as error:
        raise RefusedError(N_("%(path)s: %(error)s."), path=origin, error=error) from error
    except ValidationError as error:
        faults = [_describe(fault, text, origin) for fault in error.errors()]
        raise RefusedError(join_messages(faults)) from error


def section_of(annotation: Any) -> type[BaseModel] | None:
    """The section that a field holds, alone or in a list."""
    if isinstance(annotation, type) and issubclass(annotation, BaseModel):
        return annotation
    return next(filter(None, map(section_of, get_args(annotation))), None)


def _describe(fault: Mapping[str, Any], text: str, origin: str) -> str:
    names = [part for part in fault["loc"] if isinstance(part, str)]
    if fault["type"] == "extra_forbidden":
        close = difflib.get_close_matches(names[-1], _known_beside(names), n=1)
        cause = "unknown setting" + (f'; did you mean "{close[0]}"?' if close else ".")
    else:
        cause = fault["msg"].removeprefix("Value error, ").rstrip(".") + "."
    line = _line_of(fault["loc"], text)
    return f"{origin}{f', line {line}' if line else ''}: {'.'.join(names)}: {cause}"


def _known_beside(names: list[str]) -> list[str]:
    """The settings of the section that holds the last of these names."""
    section: type[BaseModel] = Settings
    for name in names[:-1]:
        if name in section.model_fields:
            section = section_of(section.model_fields[name].annotation) or section
    return list(section.model_fields)


def _line_of(location: tuple[str | int, ...], text: str) -> int:
    """tomllib keeps no positions, so follow the keys down the file; 0 if none is there."""
    lines = [line.split("#")[0] for line in text.splitlines()]
    found = 0
    for part, following in zip(location, (*location[1:], None), strict=False):
        if isinstance(part, str):
            key = re.compile(rf'(^|[\s\[.{{,"]){re.escape(part)}"?\s*[=\].]')
            start = max(found - 1, 0)
            hits = [n for n, line in enumerate(lines[start:], start + 1) if key.search(line)]
            nth = following if isinstance(following, int) and following < len(hits) else 0
            found = hits[nth] if hits else found
    return found

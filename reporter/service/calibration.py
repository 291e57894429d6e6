"""Settings proposed from a workspace's own history. Nothing here changes a setting."""

import textwrap
from collections.abc import Container
from dataclasses import dataclass
from typing import Any

import tomli_w

from reporter.analysis.calibration.proposal import Proposal, Proposed
from reporter.analysis.freshness import latest_complete_period
from reporter.analysis.inputs import Inputs
from reporter.analysis.models import MODELS
from reporter.errors import RefusedError
from reporter.intake.load import load_dataset
from reporter.messages import N_, Message, Progress, join_messages, printable_line, quiet
from reporter.settings import SETTINGS_PATH, load_settings, parse_settings
from reporter.workspace import Workspace


@dataclass(frozen=True)
class Calibration:
    period: str
    proposals: tuple[Proposal, ...]
    simulated: bool = False

    def toml(self) -> str:
        """Settings to paste, each under its evidence."""
        data = "simulated data" if self.simulated else "data"
        lines = _comment(
            f"Proposed from {data} up to {self.period}. No setting has been changed. To adopt "
            f"a proposal, copy it into {SETTINGS_PATH}, in place of any table or key of the "
            "same name."
        )
        for proposal in self.proposals:
            lines += ["", "", *_comment(f"---- {MODELS[proposal.section].title} ----")]
            lines += _comment(*proposal.notes)
            tables: dict[tuple[str, ...], list[Proposed]] = {}
            for setting in proposal.settings:
                tables.setdefault((proposal.section, *setting.key[:-1]), []).append(setting)
            for path, settings in tables.items():
                lines += ["", *_table(path, settings)]
        return "\n".join(lines) + "\n"

    def json(self) -> dict[str, Any]:
        return {
            "version": 1,
            "period": self.period,
            "simulated": self.simulated,
            "proposals": [
                {
                    "section": proposal.section,
                    "notes": proposal.notes,
                    "settings": [vars(setting) for setting in proposal.settings],
                    "figures": dict(proposal.figures),
                }
                for proposal in self.proposals
            ],
            "toml": self.toml(),
        }


def calibrate(
    workspace: Workspace, period: str | None = None, progress: Progress = quiet
) -> Calibration:
    """Ask each model that can be calibrated, on the data up to the month."""
    models = {name: model for name, model in MODELS.items() if model.calibrate}
    # Thresholds fitted to part of the history would stay in force long after the file is mended.
    used = {"events", "macro", "payments"}.union(*(model.reads for model in models.values()))
    refusal = N_("Calibration needs the whole history.")
    inputs, proposals = read_inputs(workspace, period, used, refusal, progress), []
    period = str(inputs.period)
    for model in models.values():
        progress(model.title)
        if model.calibrate and (proposal := model.calibrate(inputs)):
            proposals.append(proposal)
    if not proposals:
        needs = (join_messages(map(Message, (m.title, m.needs)), ": ") for m in models.values())
        refusal = N_("There is nothing to calibrate up to %(period)s.")
        raise RefusedError(refusal, *needs, period=period)
    calibration = Calibration(period, tuple(proposals), inputs.settings.data.simulated)
    # What is offered for pasting must load.
    parse_settings(calibration.toml(), "the proposal")
    return calibration


def read_inputs(
    workspace: Workspace, period: str | None, needed: Container[str], why: str, progress: Progress
) -> Inputs:
    """Today's data up to the month. Refused with ``why`` if a needed table is unreadable."""
    settings = load_settings(workspace)
    dataset = load_dataset(workspace, settings, progress)
    if unread := [f for f in dataset.faults if f.severity == "error" and f.table in needed]:
        raise RefusedError(why, *unread)
    period = period or latest_complete_period(dataset)
    if period is None:
        raise RefusedError(
            N_("The data hold no complete month. `reporter check` says what is there.")
        )
    return Inputs(dataset, settings, period)


def _table(path: tuple[str, ...], settings: list[Proposed]) -> list[str]:
    empty: dict[str, Any] = {}
    for name in reversed(path):
        empty = {name: empty}
    proposes = any(setting.value is not None for setting in settings)
    lines = [tomli_w.dumps(empty).strip()] if proposes else []
    for setting in settings:
        lines += _comment(*setting.evidence)
        if setting.value is not None:
            lines.append(_pair(setting.key[-1], setting.value))
    return lines


def _pair(key: str, value: Any) -> str:
    text = tomli_w.dumps({key: value}, indent=0).strip()
    return text.replace("[\n", "[").replace(",\n]", "]").replace(",\n", ", ")


def _comment(*sentences: str) -> list[str]:
    """A line break in a user's text, such as an event's name, must not end the comment."""
    return [
        line
        for text in map(printable_line, sentences)
        for line in textwrap.wrap(
            text, 96, initial_indent="# ", subsequent_indent="#   ", break_on_hyphens=False
        )
    ]

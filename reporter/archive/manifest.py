"""An edition's manifest, and reading its files checked against the manifest's hashes."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import Any

from reporter.analysis.plausibility.doubt import Doubt
from reporter.archive.formats import check_format, digest, json_bytes
from reporter.errors import FailedError, RefusedError
from reporter.messages import N_, Message
from reporter.publish.edition_info import Gone, LevelChange, SinceTold

FORMAT = 1
MANIFEST = "manifest.json"
_GONE = N_(
    "The %(kind)s %(name)s was in the last edition sent, and has gone. Put it back, or run "
    "`reporter retire %(code)s %(name)s --reason TEXT`."
)
_MOST_DETAILS = 10


class TamperedError(FailedError):
    """A file of an edition is not as it was issued."""


def stored_doubt(record: dict[str, Any]) -> Doubt:
    fields: dict[str, Any] = record | {"message": Message(**record["message"])}
    return Doubt(**fields)


@dataclass(frozen=True)
class Manifest:
    """The fields are described in docs/archive.md."""

    period: str
    revision: int
    cut_off: str
    reason: str
    what_if: bool
    simulated: bool
    level: str
    provisional: bool
    models: dict[str, dict[str, str]]
    late_tables: list[str]
    current_tables: list[str]
    unreadable: list[str]
    changes: list[dict[str, str]]
    copies: list[list[str]]
    snapshot: str
    levels: str
    identity: dict[str, str]
    inputs: dict[str, str]
    templates: dict[str, str]
    outputs: dict[str, str]
    versions: dict[str, str]
    corrects: int = 0
    rules: int = 1
    new_rules: bool = False
    compared: bool = True
    since: SinceTold | None = None
    doubts: list[Doubt] = field(default_factory=list)
    lapsed: list[str] = field(default_factory=list)

    def failures(self) -> list[str]:
        """Unreadable files and failed models."""
        return self.unreadable + [
            N_("The model %(name)s failed.") % {"name": name} + f" {model['reason']}"
            for name, model in self.models.items()
            if model["status"] == "failed"
        ]

    def holds(self) -> list[Message]:
        """Why it needs approval even where approval is off. No reason names a bank."""
        if self.level in ("elevate", "severe"):
            # Sound data could only make it worse, and a warning must not wait.
            return []
        if failed := [name for name, model in self.models.items() if model["status"] == "failed"]:
            return [Message(N_("a model failed (%(names)s)"), {"names": ", ".join(failed)})]
        reasons = {
            N_("no model has a level"): all(m["level"] == "no_data" for m in self.models.values()),
            N_("data that were in the last edition sent have gone"): bool(self._lost()),
            N_("its level rests on doubtful data"): any(d.holds_edition for d in self.doubts),
        }
        return [Message(text) for text, applies in reasons.items() if applies]

    def hold_details(self) -> list[Message]:
        """The first few losses and doubts behind ``holds``, with what to do. They name banks."""
        lost = [
            Message(_GONE, {"kind": g.kind, "code": g.kind, "name": g.name}) for g in self._lost()
        ]
        doubts = [doubt.message for doubt in self.doubts if doubt.holds_edition]
        return lost[:_MOST_DETAILS] + doubts[:_MOST_DETAILS]

    def _lost(self) -> list[Gone]:
        return [item for item in self.since.gone if item.state == "lost"] if self.since else []

    def to_bytes(self) -> bytes:
        return json_bytes({"format": FORMAT} | asdict(self))


@dataclass(frozen=True)
class EditionFiles:
    """An edition's folder, and the hash that its manifest had when it was made."""

    folder: Path
    seal: str

    def manifest(self) -> Manifest:
        record: dict[str, Any] = json.loads(self._checked(MANIFEST, self.seal))
        record = check_format(record, FORMAT, str(self.folder / MANIFEST))
        if since := record.get("since"):
            revised = tuple(LevelChange(**change) for change in since["revised"])
            gone = tuple(Gone(**item) for item in since["gone"])
            record["since"] = SinceTold(since["period"], since["levels"], revised, gone)
        record["doubts"] = list(map(stored_doubt, record.get("doubts", ())))
        return Manifest(**record)

    def read(self, name: str) -> bytes:
        """Only a name in the manifest is ever opened."""
        hashes = self.manifest().outputs | {MANIFEST: self.seal}
        if name not in hashes:
            raise RefusedError(N_("The edition has no file %(name)s."), name=repr(name))
        return self._checked(name, hashes[name])

    def damage(self) -> list[str]:
        """A sentence for each file that is missing or altered."""
        return list(map(str, self._damage()))

    def _damage(self) -> Iterator[TamperedError]:
        try:
            for name, expected in self.manifest().outputs.items():
                try:
                    self._checked(name, expected)
                except TamperedError as error:
                    yield error
        except TamperedError as error:
            yield error

    def verify(self) -> None:
        if damage := list(self._damage()):
            raise TamperedError(*damage)

    def _checked(self, name: str, expected: str) -> bytes:
        path = self.folder / name
        try:
            data = path.read_bytes()
        except (FileNotFoundError, IsADirectoryError, NotADirectoryError):
            raise TamperedError(N_("%(path)s is missing."), path=path) from None
        if digest(data) != expected:
            failure = N_("%(path)s has been altered since the edition was made.")
            raise TamperedError(failure, path=path)
        return data

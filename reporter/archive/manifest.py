"""An edition's own account of itself, and reading its files only as they were issued."""

import json
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from reporter.archive.formats import check_format, digest, json_bytes
from reporter.errors import FailedError, RefusedError

FORMAT = 1
MANIFEST = "manifest.json"


class TamperedError(FailedError):
    """A file of an edition is not as it was issued."""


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

    def failures(self) -> list[str]:
        """Unreadable files and failed models."""
        return self.unreadable + [
            f"The model {name} failed. {model['reason']}"
            for name, model in self.models.items()
            if model["status"] == "failed"
        ]

    def hold(self) -> str:
        """Why a person must see it before it goes, even where approval is off; or ""."""
        failed = [name for name, model in self.models.items() if model["status"] == "failed"]
        if failed:
            return f"a model failed ({', '.join(failed)})"
        if all(model["level"] == "no_data" for model in self.models.values()):
            return "no model has a level"
        return ""

    def to_bytes(self) -> bytes:
        return json_bytes({"format": FORMAT} | asdict(self))


@dataclass(frozen=True)
class EditionFiles:
    """An edition's folder, and the hash that its manifest had when it was made."""

    folder: Path
    seal: str

    def manifest(self) -> Manifest:
        record: dict[str, Any] = json.loads(self._checked(MANIFEST, self.seal))
        return Manifest(**check_format(record, FORMAT, str(self.folder / MANIFEST)))

    def read(self, name: str) -> bytes:
        """Only a name in the manifest is ever opened."""
        hashes = self.manifest().outputs | {MANIFEST: self.seal}
        if name not in hashes:
            raise RefusedError(f"The edition has no file {name!r}.")
        return self._checked(name, hashes[name])

    def damage(self) -> list[str]:
        """What is not as it was issued."""
        try:
            outputs = self.manifest().outputs
        except TamperedError as error:
            return [str(error)]
        found = []
        for name, expected in outputs.items():
            try:
                self._checked(name, expected)
            except TamperedError as error:
                found.append(str(error))
        return found

    def verify(self) -> None:
        if damage := self.damage():
            raise TamperedError("\n".join(damage))

    def _checked(self, name: str, expected: str) -> bytes:
        path = self.folder / name
        try:
            data = path.read_bytes()
        except (FileNotFoundError, IsADirectoryError, NotADirectoryError):
            raise TamperedError(f"{path} is missing.") from None
        if digest(data) != expected:
            raise TamperedError(f"{path} has been altered since the edition was made.")
        return data

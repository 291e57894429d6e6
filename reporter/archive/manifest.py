"""An edition's manifest, and reading its files checked against the manifest's hashes."""

import json
from collections.abc import Iterator
from dataclasses import asdict, dataclass
from pathlib import Path
from typing import Any

from reporter.archive.formats import check_format, digest, json_bytes
from reporter.errors import FailedError, RefusedError
from reporter.messages import N_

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
    rules: int = 1
    new_rules: bool = False
    compared: bool = True

    def failures(self) -> list[str]:
        """Unreadable files and failed models."""
        return self.unreadable + [
            f"The model {name} failed. {model['reason']}"
            for name, model in self.models.items()
            if model["status"] == "failed"
        ]

    def hold(self) -> str:
        """Why it needs approval even where approval is off; or ""."""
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

"""Where things are: the user's workspace, and the files that ship with the product."""

import re
from dataclasses import dataclass
from pathlib import Path

from reporter.errors import RefusedError
from reporter.messages import N_

MONTH = "(?:19|20|21)[0-9]{2}-(?:0[1-9]|1[0-2])"


@dataclass(frozen=True)
class Workspace:
    root: Path

    @property
    def settings_file(self) -> Path:
        return self.root / "config" / "reporter.toml"

    @property
    def choices_file(self) -> Path:
        return self.root / "config" / "console.json"

    @property
    def data(self) -> Path:
        return self.root / "data"

    @property
    def uploads(self) -> Path:
        return self.data / "uploads"

    @property
    def templates(self) -> Path:
        return self.root / "templates"

    @property
    def state(self) -> Path:
        return self.root / "state"

    @property
    def waiting(self) -> Path:
        """Uploads that have not been accepted."""
        return self.state / "uploads"

    @property
    def cache(self) -> Path:
        """Work that can be done again; safe to delete."""
        return self.state / "cache"

    @property
    def outputs(self) -> Path:
        return self.root / "outputs"

    def edition(self, period: str, revision: int) -> Path:
        return self.outputs / period / f"r{revision}"


def checked_period(text: str) -> str:
    if not re.fullmatch(MONTH, text):
        raise RefusedError(
            N_('"%(text)s" is not a month. Write it as YYYY-MM, such as 2024-06.'), text=text
        )
    return text


def bundled(*parts: str) -> Path:
    """A path under the shipped ``templates`` or ``config``, in a checkout or an installation."""
    package = Path(__file__).resolve().parent
    installed = package / "bundled"
    return (installed if installed.is_dir() else package.parent).joinpath(*parts)

"""Which code made an edition. A version number alone would miss a patched installation."""

import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path

import bankrisk
import reporter
from reporter.archive.formats import digest, json_digest
from reporter.workspace import bundled

_COMPUTING = ("numba", "numpy", "pandas", "scipy", "statsmodels")
_PRINTING = (
    "babel",
    "fonttools",
    "jinja2",
    "markdown-it-py",
    "matplotlib",
    "pydyf",
    "weasyprint",
    "xlsxwriter",
)


@cache
def versions() -> dict[str, str]:
    """``analysis`` stands for all that can change a number, ``layout`` for the rest of our own."""
    package = Path(reporter.__file__).parent
    machine = {"python": platform.python_version(), "system": _system()}
    computing = {name: version(name) for name in _COMPUTING}
    sources = [
        _sources(Path(bankrisk.__file__).parent, "*.py"),
        _sources(package / "analysis", "*.py"),
        _sources(package / "intake", "dataset.py"),
        _sources(package / "intake", "schema.py"),
        _sources(bundled("config"), "*.csv"),
    ]
    layout = [
        _sources(package / "publish", "*.py"),
        _sources(package, "language.py"),
        _sources(package / "settings", "*.py"),
        _sources(bundled("templates"), "*"),
    ]
    return {
        "liquidity-reporter": version("liquidity-reporter"),
        "analysis": json_digest([sources, computing, machine]),
        "layout": json_digest(layout),
        **machine,
        **computing,
        **{name: version(name) for name in _PRINTING},
    }


def _system() -> str:
    return f"{platform.system()} {platform.machine()}"


def _sources(folder: Path, pattern: str) -> dict[str, str]:
    files = (path for path in folder.rglob(pattern) if path.is_file())
    return {path.relative_to(folder).as_posix(): digest(path.read_bytes()) for path in files}

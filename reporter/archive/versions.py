"""Which code made an edition. A version number alone would miss a patched installation."""

import platform
from functools import cache
from importlib.metadata import version
from pathlib import Path

import bankrisk
import reporter
from reporter.archive.formats import digest, json_digest
from reporter.publish.pdf import system_versions
from reporter.workspace import bundled

_PACKAGE = Path(reporter.__file__).parent
_COMPUTING = ("numba", "numpy", "pandas", "scipy", "statsmodels")
_PRINTING = (
    "babel",
    "fonttools",
    "jinja2",
    "markdown-it-py",
    "matplotlib",
    "pillow",
    "pydyf",
    "weasyprint",
    "xlsxwriter",
)


@cache
def versions() -> dict[str, str]:
    return code_versions() | system_versions()


@cache
def code_versions() -> dict[str, str]:
    """``analysis`` stands for all that can change a number, ``layout`` for the rest of our own."""
    layout = [
        _sources(_PACKAGE / "publish", "*.py"),
        _sources(_PACKAGE, "language.py"),
        _sources(_PACKAGE / "settings", "*.py"),
        _sources(bundled("templates"), "*"),
    ]
    return {
        "liquidity-reporter": version("liquidity-reporter"),
        "analysis": analysis_version(),
        "layout": json_digest(layout),
        **_machine(),
        **{name: version(name) for name in (*_COMPUTING, *_PRINTING)},
    }


@cache
def analysis_version() -> str:
    """By itself, since the commands that print no PDF do not need Pango."""
    sources = [
        _sources(Path(bankrisk.__file__).parent, "*.py"),
        _sources(_PACKAGE / "analysis", "*.py"),
        _sources(_PACKAGE, "long_columns.py"),
        _sources(_PACKAGE / "intake", "dataset.py"),
        _sources(_PACKAGE / "intake", "schema.py"),
        _sources(bundled("config"), "*.csv"),
    ]
    return json_digest([sources, {name: version(name) for name in _COMPUTING}, _machine()])


@cache
def intake_version() -> str:
    """Stands for all that can change how files are read."""
    sources = [_sources(_PACKAGE / part, "*.py") for part in ("intake", "settings")]
    return json_digest([analysis_version(), sources, *map(version, ("duckdb", "python-calamine"))])


def _machine() -> dict[str, str]:
    system = f"{platform.system()} {platform.machine()}"
    return {"python": platform.python_version(), "system": system}


def _sources(folder: Path, pattern: str) -> dict[str, str]:
    files = (path for path in folder.rglob(pattern) if path.is_file())
    return {path.relative_to(folder).as_posix(): digest(path.read_bytes()) for path in files}

"""Programs that were written against a release keep working. See tests/fixtures/README.md."""

import ast
from pathlib import Path

import pytest

import reporter
from reporter.archive.rules import earlier_values
from tests.fixtures.interface import interface, written

RELEASES = {"0.1": 1}
"""Each release, with the version of its level rules."""


@pytest.mark.parametrize("release", RELEASES)
def test_nothing_that_was_released_has_gone_or_changed(release):
    """A default may change only if the table of earlier rules keeps the released one."""
    released = Path(__file__).with_name("fixtures") / f"interface-{release}.txt"
    earlier = earlier_values(RELEASES[release])
    today = interface()
    kept = [
        f"setting {name} = {written(value)}"
        for name, value in earlier.items()
        if any(line.startswith(f"setting {name} = ") for line in today)
    ]
    assert sorted(set(released.read_text().splitlines()) - {*today, *kept}) == []


def test_the_service_imports_nothing_private_from_the_library():
    imported = set()
    for file in Path(reporter.__file__).parent.rglob("*.py"):
        for node in ast.walk(ast.parse(file.read_text("utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                module = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
                imported |= {module + alias.name for alias in node.names}
    library = {name for name in imported if name.startswith("bankrisk.")}
    assert library
    assert [name for name in library if "._" in name] == []

"""The manual covers every setting, command and input column, and its examples run."""

import re
import tomllib
from pathlib import Path

import pytest
import typer.main

import bankrisk
from reporter.analysis.models import MODELS
from reporter.cli import app
from reporter.intake.schema import TABLES
from reporter.settings import parse_settings
from reporter.settings.reference import FIRST_SETTINGS, commented_toml, manual_page

ROOT = Path(__file__).resolve().parents[1]
PAGES = {p.name: p.read_text("utf-8") for p in (ROOT / "README.md", *ROOT.glob("docs/*.md"))}


def pages_with(language):
    blocks = {
        name: re.findall(rf"^```{language}\n(.*?)^```", text, re.DOTALL | re.MULTILINE)
        for name, text in sorted(PAGES.items())
    }
    return [pytest.param(found, id=name) for name, found in blocks.items() if found]


def anchors(page):
    headings = re.findall(r"^#+ (.+)", page, re.MULTILINE)
    return {re.sub(r"[^\w -]", "", heading).lower().replace(" ", "-") for heading in headings}


def commands(group, prefix="reporter"):
    for name, command in group.commands.items():
        if hasattr(command, "commands"):
            yield from commands(command, f"{prefix} {name}")
        else:
            yield f"{prefix} {name}", command


def test_the_settings_reference_is_current():
    assert PAGES["settings.md"] == manual_page(), "run `make reference`"
    assert (ROOT / "config" / "reporter.toml").read_text("utf-8") == commented_toml()


def test_every_setting_has_a_meaning():
    assert not re.findall(r"^\| `([\w.]+)` .*\|  \|$", manual_page(), re.MULTILINE)


def test_the_way_in_sets_the_settings_that_the_reference_gives_first():
    def names(table):
        for key, value in table.items():
            inner = value[0] if isinstance(value, list) else value
            yield from (f"{key}.{n}" for n in names(inner)) if isinstance(inner, dict) else [key]

    example = re.search(r"```toml\n(.*?)```", PAGES["routine.md"], re.DOTALL)[1]
    assert tuple(names(tomllib.loads(example))) == FIRST_SETTINGS


def test_every_result_table_is_named():
    named = set(re.findall(r"`(\w+)(?:\.csv)?`", "".join(PAGES.values())))
    assert not {table.name for model in MODELS.values() for table in model.tables} - named


def test_every_command_and_flag_is_documented():
    wanted = []
    for name, command in commands(typer.main.get_command(app)):
        wanted += [name, *(flag for p in command.params for flag in p.opts if flag[:2] == "--")]
    assert len(wanted) > 30
    assert not [words for words in wanted if words not in PAGES["commands.md"]]


def test_every_input_column_is_documented():
    names = {*TABLES, *(column for table in TABLES.values() for column in table.columns)}
    assert not names - set(re.findall(r"\w+", PAGES["input-files.md"]))


def test_every_public_name_of_the_library_loads_and_is_documented():
    for name in bankrisk.__all__:
        assert getattr(bankrisk, name).__doc__
        assert name in PAGES["library.md"]


def test_the_readme_lists_every_page_and_no_link_is_broken():
    assert not [name for name in PAGES if name != "README.md" and name not in PAGES["README.md"]]
    for name, text in PAGES.items():
        folder = ROOT if name == "README.md" else ROOT / "docs"
        for target, anchor in re.findall(r"\]\((?!https?:)([^)#]*)#?([^)]*)\)", text):
            assert (folder / target).exists(), f"{name} links to {target}"
            if anchor:
                page = PAGES[Path(target).name or name]
                assert anchor in anchors(page), f"{name} links to {target}#{anchor}"


@pytest.mark.parametrize("blocks", pages_with("python"))
def test_a_pages_examples_run(blocks, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    exec("\n".join(blocks), {})


@pytest.mark.parametrize("blocks", pages_with("toml"))
def test_a_pages_settings_are_accepted(blocks):
    for block in blocks:
        parse_settings(block)

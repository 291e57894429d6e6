"""The sandbox in which templates run, and the words and formats that they are given."""

import logging
import re
import textwrap
import traceback
import zlib
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

import jinja2
import pandas as pd
from jinja2.bccache import Bucket
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from bankrisk.levels import LEVELS, RANKS, as_printed
from reporter.analysis.columns import TEXT, Column
from reporter.analysis.rows import Rows, declared_column
from reporter.analysis.view import ModelView
from reporter.errors import FailedError
from reporter.messages import N_, join_messages
from reporter.publish import charts, comments, theme
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.cells import Cells
from reporter.publish.facts.headline import movement
from reporter.publish.views import SEVERITIES, EditionView
from reporter.workspace import bundled

log = logging.getLogger(__name__)


class _Compiled(jinja2.FileSystemBytecodeCache):
    """Compiling the templates takes a second. Jinja keeps them in the user's temporary folder."""

    def dump_bytecode(self, bucket: Bucket) -> None:
        try:
            super().dump_bytecode(bucket)
        except OSError as error:
            log.debug("A compiled template was not kept: %s", error)


def _compiled() -> _Compiled | None:
    # Jinja notices a changed template, but not a change to this file's filters and options.
    version = zlib.crc32(Path(__file__).read_bytes() + jinja2.__version__.encode())
    try:
        return _Compiled(pattern=f"reporter-{version}-%s")
    except (RuntimeError, OSError) as error:
        log.debug("Compiled templates are not kept: %s", error)
        return None


def environment(copy: AudienceCopy) -> SandboxedEnvironment:
    """The workspace's templates come first, by path or by bare file name."""
    language = copy.language
    shipped = jinja2.FileSystemLoader(bundled("templates"))
    loaders = [
        jinja2.FunctionLoader(lambda name: _override(copy.info.templates, name)),
        shipped,
    ]
    sandbox = SandboxedEnvironment(
        loader=jinja2.ChoiceLoader([*loaders, jinja2.PrefixLoader({"default": shipped})]),
        autoescape=jinja2.select_autoescape(["html"]),
        undefined=jinja2.StrictUndefined,
        extensions=["jinja2.ext.i18n", "jinja2.ext.do"],
        trim_blocks=True,
        lstrip_blocks=True,
        bytecode_cache=_compiled(),
    )
    sandbox.policies["ext.i18n.trimmed"] = True
    sandbox.install_gettext_translations(language, newstyle=True)  # type: ignore[attr-defined]
    names = dict(zip(copy.analysis.banks["bank"], copy.analysis.banks["name"], strict=True))
    cells, view = Cells(language, copy.settings.data, names), EditionView(copy)
    filters: dict[str, Callable[..., Any]] = {
        "number": language.number,
        "percent": language.percent,
        "amount": cells.amount,
        "chance": cells.chance,
        "ratio": cells.ratio,
        "share": cells.share,
        "in_money": cells.in_money,
        "having": _having,
        "first_sentences": _first_sentences,
        "paragraph": _paragraph,
        "for_each": lambda panel, column: _for_each(panel, column, cells),
        "printed": lambda value, decimals=2: float(as_printed(value, decimals)),
        "month": language.month,
        "day": language.day,
        "shift": lambda period, months: str(pd.Period(period, "M") + months),
        "level": language.level,
        "letter": language.letter,
        "title_of": lambda name: view.model(name).title,
        "movement": movement,
        "rank": RANKS.__getitem__,
        "t": language.gettext,
        "say": language.say,
        "joined": lambda words: Markup(language.joined(map(Markup.escape, words))),
        "bank_name": cells.bank_name,
        "markdown": comments.as_html,
        "tint": theme.tint,
        "ink_on": theme.ink_on,
    }
    sandbox.filters |= {name: _at_run_time(function) for name, function in filters.items()}
    data = copy.settings.data
    sandbox.globals |= {
        "e": view,
        "rows": Rows,
        "lines": charts.Lines,
        "bars": charts.Bars,
        "scatter": charts.Scatter,
        "network": charts.Network,
        "cells": cells,
        "caveats": lambda overrides=True: worded_caveats(sandbox, overrides),
        "annexes_of": lambda models: _annexes(sandbox, models),
        "SEVERITIES": SEVERITIES,
        "LEVELS": LEVELS,
        "COLOURS": theme.LEVEL_COLOURS
        | {"ink": theme.INK, "muted": theme.MUTED, "rule": theme.RULE},
        "money_unit": f"{data.currency} {language.gettext(data.unit)}".strip(),
    }
    return sandbox


def render(sandbox: SandboxedEnvironment, name: str) -> str:
    """A fault is reported with the template and line in which it arose."""
    try:
        return sandbox.get_template(name).render()
    except FailedError:
        raise
    except Exception as error:
        frames = traceback.extract_tb(error.__traceback__)
        places = [
            f"{frame.filename}, line {frame.lineno}"
            for frame in frames
            if frame.filename.endswith((".html", ".css", ".txt"))
        ]
        place = places[-1] if places else name
        raise FailedError(join_messages([place, type(error).__name__, str(error)], ": ")) from error


def macros(sandbox: jinja2.Environment, name: str) -> Any:
    return sandbox.get_template(f"bulletin/{name}.html").module


def worded_caveats(sandbox: jinja2.Environment, overrides: bool = True) -> list[str]:
    e: Any = sandbox.globals["e"]
    say = macros(sandbox, "sentences")
    if hasattr(say, "caveat"):
        return [
            say.caveat(*caveat) for caveat in e.caveats if overrides or caveat.kind != "override"
        ]
    # A workspace's older sentences.html chooses the caveats itself.
    found: list[str] = []
    say.gather_caveats(found)
    return [Markup.escape(caveat) for caveat in found]


def _annexes(sandbox: jinja2.Environment, models: list[ModelView]) -> list[tuple[ModelView, str]]:
    written = [(m, macros(sandbox, f"models/{m.name}").annex(m)) for m in models]
    return [(m, annex) for m, annex in written if annex.strip()]


def _at_run_time(function: Callable[..., Any]) -> Callable[..., Any]:
    """Jinja would work out ``"severe"|level`` as it compiles, in the first copy's language."""
    return jinja2.pass_context(lambda context, *values, **named: function(*values, **named))


def _override(templates: Mapping[str, bytes], name: str) -> tuple[str, str, None] | None:
    for path in (name, name.rpartition("/")[2]):
        if path in templates and not name.startswith("default/"):
            try:
                source = templates[path].decode("utf-8-sig")
            except UnicodeDecodeError:
                raise FailedError(
                    N_("templates/%(path)s: not UTF-8. Save it again as UTF-8."), path=path
                ) from None
            if name == "bulletin/parts.html" and "cells.columns" not in source:
                source += bundled("templates", "bulletin", "older_parts.html").read_text("utf-8")
            return source, f"templates/{path}", None
    return None


def _having(rows: Rows, columns: Mapping[str, str] | list[str]) -> dict[str, str]:
    """The columns that hold a value, with their labels if they have any."""
    labels = columns if isinstance(columns, Mapping) else dict.fromkeys(columns, "")
    return {name: label for name, label in labels.items() if rows.has(name)}


def _first_sentences(html: str, room: int) -> str:
    """As many whole sentences as fit in that many characters, and at least one."""
    # striptags would make plain spaces of those that hold a figure to its unit.
    text = "\xa0".join(Markup(part).striptags() for part in html.split("\xa0"))
    kept, *rest = re.split(r"(?<=\.) ", text)
    for sentence in rest:
        if len(kept) + len(sentence) >= room:
            break
        kept += f" {sentence}"
    return kept


def _paragraph(text: str) -> Markup:
    """For ``{% filter paragraph %}`` around sentences of which none may apply."""
    return Markup("<p>{}</p>").format(text) if text.strip() else Markup()


def _for_each(panel: Any, name: str, cells: Cells) -> list[Any]:
    """One panel for each value of a column, with that value for its title."""
    column = declared_column(panel.rows, name) or Column(name, TEXT)
    return [
        replace(
            panel,
            rows=panel.rows.where(**{name: value}),
            title=textwrap.shorten(cells.written(value, column), 32, placeholder="…"),
        )
        for value in panel.rows.unique(name)
    ]

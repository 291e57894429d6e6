"""The sandbox in which templates run, and the words and formats that they are given."""

import traceback
from collections.abc import Callable, Mapping
from typing import Any

import jinja2
import pandas as pd
from jinja2.bccache import Bucket
from jinja2.sandbox import SandboxedEnvironment
from markupsafe import Markup

from bankrisk.levels import LEVELS, RANKS, as_printed
from reporter.errors import FailedError
from reporter.language import BLANK
from reporter.messages import N_
from reporter.publish import comments, theme
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.rows import Rows
from reporter.publish.views import EditionView
from reporter.workspace import bundled

_UNITS = ("", N_("thousand"), N_("million"), N_("billion"), N_("trillion"))


class _Compiled(jinja2.BytecodeCache):
    """Compiling the templates takes a second, and each copy and each mail would do it again."""

    def __init__(self) -> None:
        self._code: dict[str, bytes] = {}

    def load_bytecode(self, bucket: Bucket) -> None:
        bucket.bytecode_from_string(self._code.get(bucket.key, b""))

    def dump_bytecode(self, bucket: Bucket) -> None:
        self._code[bucket.key] = bucket.bytecode_to_string()


_COMPILED = _Compiled()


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
        bytecode_cache=_COMPILED,
    )
    sandbox.policies["ext.i18n.trimmed"] = True
    sandbox.install_gettext_translations(language, newstyle=True)  # type: ignore[attr-defined]
    names = dict(zip(copy.analysis.banks["bank"], copy.analysis.banks["name"], strict=True))
    filters: dict[str, Callable[..., Any]] = {
        "number": language.number,
        "percent": language.percent,
        "amount": lambda value: _amount(value, copy),
        "printed": lambda value, decimals=2: float(as_printed(value, decimals)),
        "month": language.month,
        "day": language.day,
        "shift": lambda period, months: str(pd.Period(period, "M") + months),
        "level": language.level,
        "letter": language.letter,
        "rank": RANKS.__getitem__,
        "t": language.gettext,
        "say": language.say,
        "joined": lambda words: Markup(language.joined(map(Markup.escape, words))),
        "bank_name": lambda code: names.get(code, code),
        "markdown": comments.as_html,
        "tint": theme.tint,
        "ink_on": theme.ink_on,
    }
    sandbox.filters |= {name: _at_run_time(function) for name, function in filters.items()}
    data = copy.settings.data
    sandbox.globals |= {
        "e": EditionView(copy),
        "rows": Rows,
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
        raise FailedError(f"{place}: {type(error).__name__}: {error}") from error


def _at_run_time(function: Callable[..., Any]) -> Callable[..., Any]:
    """Jinja would work out ``"severe"|level`` as it compiles, in the first copy's language."""
    return jinja2.pass_context(lambda context, *values, **named: function(*values, **named))


def _override(templates: Mapping[str, bytes], name: str) -> tuple[str, str, None] | None:
    for path in (name, name.rpartition("/")[2]):
        if path in templates and not name.startswith("default/"):
            try:
                return templates[path].decode("utf-8-sig"), f"templates/{path}", None
            except UnicodeDecodeError:
                raise FailedError(f"templates/{path}: not UTF-8. Save it again as UTF-8.") from None
    return None


def _amount(value: Any, copy: AudienceCopy) -> str:
    """With three or four digits where the unit is known, as in "IDR 1.25 trillion"."""
    if value is None:
        return BLANK
    if value == 0:
        return "0"
    data, language = copy.settings.data, copy.language
    unit = _UNITS.index(data.unit)
    while data.unit and abs(value) >= 1000 and unit < len(_UNITS) - 1:
        value, unit = value / 1000, unit + 1
    decimals = 0 if abs(value) >= 100 else 1 if abs(value) >= 10 else 2
    parts = (data.currency, language.number(value, decimals), language.gettext(_UNITS[unit]))
    return "\N{NO-BREAK SPACE}".join(part for part in parts if part)

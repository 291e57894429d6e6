"""The reader's language, and what every template is given."""

import datetime as dt
import math
import re
from collections.abc import Callable, Hashable, Mapping
from functools import cache
from itertools import cycle
from typing import Any, get_args
from urllib.parse import urlencode

import jinja2
from flask import Flask, Response, g, request, url_for
from jinja2.runtime import Context
from markupsafe import Markup, escape

from bankrisk.levels import LEVELS
from reporter.analysis.columns import Column
from reporter.analysis.declaration import Model
from reporter.analysis.models import MODELS
from reporter.analysis.overall import OVERALL
from reporter.archive.stored_edition import StoredEdition
from reporter.console.current import console, new_key
from reporter.console.explaining import overrides_on
from reporter.console.service_words import in_browser, translated
from reporter.console.trace import cells
from reporter.language import Language
from reporter.messages import N_, Message
from reporter.publish.cells import measure
from reporter.publish.facts.caveats import INPUT_TABLES, table_title
from reporter.publish.facts.headline import drivers
from reporter.settings.section import LanguageCode

LANGUAGES = get_args(LanguageCode)
_TITLES = {OVERALL: N_("Overall level"), "summary": N_("Summary"), "watchlist": N_("Watchlist")}
# The ledger's codes, which templates translate as they find them.
STATES = (
    *(N_("draft"), N_("approved"), N_("sent"), N_("superseded"), N_("pending"), N_("sending")),
    *(N_("failed"), N_("unknown"), N_("cancelled"), N_("queued"), N_("running"), N_("done")),
)
ACTIONS = (
    *(N_("made"), N_("asked"), N_("commented"), N_("removed comment"), N_("overrode")),
    *(N_("removed override"), N_("released"), N_("released without sign-off"), N_("dismissed")),
    *(N_("reproduced"), N_("made what-if"), N_("retried"), N_("deferred"), N_("uploaded")),
    *(N_("restored"), N_("resumed"), N_("mapped"), N_("withdrew"), N_("set up")),
    *(N_("retired"), N_("accepted as it stands"), N_("dismissed alert"), N_("fetched")),
)
SUPERSEDED = N_("Superseded.")
"""The ledger's detail for a delivery that a later revision cancelled."""
_OVERRIDE = re.compile(r"(\w+) for (?:the system|bank (.+?))(?:: (\w+))?")
_COMMENT = re.compile(r"(\w+)(?: \((\w+)\))?(?:, for (.+?): (.*))?", re.DOTALL)
A_YEAR = dt.timedelta(days=365)
language_of = cache(Language)


def install(app: Flask) -> None:
    app.jinja_options = {
        "undefined": jinja2.StrictUndefined,
        "extensions": ["jinja2.ext.i18n"],
        "trim_blocks": True,
        "lstrip_blocks": True,
    }
    environment: Any = app.jinja_env
    environment.policies["ext.i18n.trimmed"] = True
    environment.install_gettext_callables(
        lambda text: g.language.gettext(text),
        lambda one, many, count: g.language.ngettext(one, many, count),
        newstyle=True,
    )
    spoken = {
        name: _spoken(name) for name in ["number", "percent", "month", "day", "level", "letter"]
    }
    environment.filters |= spoken | {
        "t": _spoken("gettext"),
        "say": jinja2.pass_context(lambda _, said: in_browser(g.language, said)),
        "recorded": jinja2.pass_context(lambda _, text: translated(g.language, text)),
        "detail_of": _detail_of,
        "time": _local_time,
        "title_of": _title_of,
        "labelled": _labelled,
    }
    environment.tests["finite"] = lambda value: value is not None and math.isfinite(value)
    environment.globals |= {
        "LEVELS": LEVELS,
        "MODELS": MODELS,
        "input_titles": lambda: {name: table_title(name, g.language) for name in INPUT_TABLES},
        "new_key": new_key,
        "audience_name": _audience_name,
        "label_of": _label_of,
        "measure": _measure,
        "written": _written,
        "drivers_of": _drivers_of,
        "kept": _kept,
        "star": _star,
        "in_language": _this_page_in,
        "house": lambda: console().service.settings,
    }
    app.before_request(_choose_language)
    app.after_request(_remember_language)


def _models(page: Context) -> Mapping[str, Model]:
    """Those of the page's edition, before today's."""
    edition = page.get("edition")
    return {**MODELS, **edition.analysis.models} if isinstance(edition, StoredEdition) else MODELS


@jinja2.pass_context
def _title_of(page: Context, name: str) -> str:
    """Of a model, or of another section of the bulletin."""
    model = _models(page).get(name)
    return _language().gettext(model.title if model else _TITLES.get(name, name))


@jinja2.pass_context
def _detail_of(page: Context, detail: str, action: str) -> str:
    """An action's detail in the ledger, with its model, section and level in words."""
    if action in ("commented", "removed comment") and (comment := _COMMENT.fullmatch(detail)):
        section, code, cleared, text = comment.groups("")
        others = [_audience_name(audience) for audience in cleared.split(", ")[1:]]
        about = ", ".join(filter(None, [code, *others]))
        return _title_of(page, section) + f" ({about})" * bool(about) + f": {text}" * bool(text)
    found = action in ("overrode", "removed override") and _OVERRIDE.fullmatch(detail)
    if not found:
        return translated(_language(), detail)
    model, bank, level = found.groups()
    subject = f"{_title_of(page, model)}, {bank or _language().gettext(N_('System'))}"
    return f"{subject}: {_language().level(level)}" if level in LEVELS else subject


def _audience_name(audience: str) -> str:
    words = {"full": N_("Full"), "anonymous": N_("Anonymous")}.get(audience, N_("Bank %(code)s"))
    return _language().say(Message(words, {"code": audience.removeprefix("bank:")}))


@jinja2.pass_context
def _measure(page: Context, model: str, indicator: str, of_bank: bool) -> Column:
    return measure(_models(page), model, indicator, of_bank)


@jinja2.pass_context
def _label_of(page: Context, model: str, indicator: str) -> str:
    """A user's own indicator goes by its name."""
    label = _measure(page, model, indicator, False).label
    return label if label == indicator else _language().gettext(label)


@jinja2.pass_context
def _drivers_of(page: Context, period: str, bank: str) -> str:
    edition: StoredEdition = page["edition"]
    found = edition.cache.get(("drivers", period), lambda: drivers(edition.analysis, period))
    names = found.get(bank, ())
    return ", ".join(_title_of(page, n) + _star(edition, period, n, "", bank) for n in names)


def _star(
    edition: StoredEdition, period: str, model: str, indicator: str = "", bank: str = ""
) -> str:
    """The mark of a level that rests on an override."""
    return "*" if overrides_on(edition, period, model, indicator, bank) else ""


@jinja2.pass_context
def _written(
    page: Context, value: float | None, model: str, indicator: str = "", bank: str = ""
) -> str:
    """A level's value."""
    return cells(page["edition"]).written(value, _measure(page, model, indicator, bool(bank)))


def _kept(edition: StoredEdition, *key: Hashable, caller: Callable[[], str]) -> str:
    """``{% call kept(edition, key) %}``, for a part that depends on no user and no ledger."""
    return edition.cache.get(("part", key, g.language.code), caller)


def _labelled(rows: Markup, heads: list[str | list[str]]) -> Markup:
    """Gives each cell its column's heading, for a phone to show when it stacks the table."""
    labels = cycle(escape(head if isinstance(head, str) else head[0]) for head in heads)
    return Markup(re.sub(r"<t[dh]\b", lambda cell: f'{cell[0]} data-label="{next(labels)}"', rows))


def _spoken(method: str) -> Callable[..., str]:
    # Jinja would run any other filter on a constant once, for the first reader's language.
    return jinja2.pass_context(lambda _, *given: getattr(g.language, method)(*given))


def _language() -> Language:
    language: Language = g.language
    return language


def _local_time(utc: str) -> str:
    moment = dt.datetime.fromisoformat(utc).astimezone(console().service.settings.schedule.zone)
    return f"{g.language.day(moment.date(), 'd MMM yyyy')}, {moment:%H:%M %Z}"


def _choose_language() -> None:
    house = console().service.settings.report.languages[0]
    wishes = (request.args.get("lang"), request.cookies.get("language"), house)
    g.language = language_of(next(code for code in wishes if code in LANGUAGES))


def _remember_language(response: Response) -> Response:
    # A chart's address names its language too, but that is no choice of the reader's.
    if request.args.get("lang") in LANGUAGES and response.mimetype != "image/svg+xml":
        secure = bool(console().settings.tls_proxy)
        code = request.args["lang"]
        response.set_cookie("language", code, A_YEAR, secure=secure, httponly=True, samesite="Lax")
    return response


def _this_page_in(code: str) -> str:
    if request.method != "GET" or request.url_rule is None:
        return url_for("now.show", lang=code)
    return "?" + urlencode(request.args.to_dict() | {"lang": code})

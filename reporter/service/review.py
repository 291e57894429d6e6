"""Analysts' comments and overrides. They live in the ledger, so every revision finds them."""

import csv
import io
import json
from collections.abc import Sequence
from typing import get_args

from bankrisk.levels import LEVELS
from reporter.analysis.models import MODELS
from reporter.analysis.outcome import Override
from reporter.archive.editions import Edition, find_edition
from reporter.archive.ledger import record
from reporter.audience import FULL, Audience
from reporter.errors import RefusedError
from reporter.messages import N_, Message
from reporter.publish.edition_info import Comment
from reporter.service.context import Context, checked_reason
from reporter.settings.section import LanguageCode
from reporter.workspace import checked_period

SECTIONS = ("summary", "watchlist", *MODELS)
LONGEST_COMMENT = 10_000


def comments(context: Context, period: str) -> tuple[Comment, ...]:
    rows = context.ledger.rows(
        "SELECT section, text, author, language, cleared FROM comments WHERE period = ? "
        "ORDER BY section, language",
        period,
    )
    return tuple(
        Comment(section, text, author, language, tuple(json.loads(cleared)))
        for section, text, author, language, cleared in rows
    )


def set_comment(
    context: Context,
    period: str,
    section: str,
    text: str,
    language: str = "",
    cleared: Sequence[str] = (),
) -> None:
    """Replace the section's comment, and its clearances with it. Blank text removes it."""
    key = (checked_period(period), _one_of(section, SECTIONS, N_("section")), language)
    if language:
        _one_of(language, get_args(LanguageCode), N_("language"))
    text = "\n".join(text.splitlines()).strip()
    if len(text) > LONGEST_COMMENT:
        refusal = N_("A comment may have %(most)s characters, not %(length)s.")
        raise RefusedError(refusal, most=LONGEST_COMMENT, length=len(text))
    try:
        audiences = sorted(set(map(Audience, cleared)) - {FULL})
    except ValueError as error:
        raise RefusedError(N_("%(error)s."), error=error) from error
    where = f"{section} ({language})" if language else section
    with context.ledger.writing() as db:
        removed = db.execute(
            "DELETE FROM comments WHERE period = ? AND section = ? AND language = ?", key
        ).rowcount
        if text:
            row = (*key, text, context.who, json.dumps(audiences))
            db.execute("INSERT INTO comments VALUES (?, ?, ?, ?, ?, ?)", row)
            detail = f"{where}, for {', '.join(['full', *audiences])}: {text}"
            record(db, context.actor, "commented", period, detail=detail)
        elif removed:
            record(db, context.actor, "removed comment", period, detail=where)


def overrides(context: Context, period: str) -> tuple[Override, ...]:
    """Those of the month and of earlier ones, which its history still shows."""
    rows = context.ledger.rows("SELECT * FROM overrides WHERE period <= ? ORDER BY 1, 2, 3", period)
    return tuple(Override(**row) for row in rows)


def set_override(
    context: Context, period: str, model: str, level: str | None, reason: str, bank: str = ""
) -> None:
    """Put a level in place of one in the month's edition. ``None`` removes the override."""
    key = (checked_period(period), _one_of(model, ("overall", *MODELS), N_("model")), bank)
    reason = checked_reason(reason)
    text = N_("%(name)s for bank %(bank)s") if bank else N_("%(name)s for the system")
    subject = Message(text, {"name": model, "bank": bank})
    if level is not None:
        _one_of(level, LEVELS, N_("level"))
        edition = find_edition(context.ledger, period)
        if not (computed := _computed_level(edition, model, bank)):
            refusal = N_("%(edition)s has no level of %(subject)s, so none can be overridden.")
            raise RefusedError(refusal, edition=edition, subject=subject)
    with context.ledger.writing() as db:
        removed = db.execute(
            "DELETE FROM overrides WHERE period = ? AND model = ? AND bank = ?", key
        ).rowcount
        if level is not None:
            row = (*key, level, reason, context.who, computed)
            db.execute("INSERT INTO overrides VALUES (?, ?, ?, ?, ?, ?, ?)", row)
            record(db, context.actor, "overrode", period, why=reason, detail=f"{subject}: {level}")
        elif removed:
            record(db, context.actor, "removed override", period, why=reason, detail=str(subject))
        else:
            refusal = N_("%(period)s has no override of %(subject)s.")
            raise RefusedError(refusal, period=period, subject=subject)


def _computed_level(edition: Edition, model: str, bank: str) -> str:
    """Before any override; "" if the edition has no such level."""
    table = io.StringIO(edition.files.read("tables/levels.csv").decode("utf-8-sig"))
    for row in csv.DictReader(table):
        # A code that looks like a formula is written after an apostrophe.
        summary = (row["period"], row["model"], row["indicator"]) == (edition.period, model, "")
        if summary and row["bank"] in (bank, f"'{bank}"):
            return row["computed"]
    return ""


def _one_of(name: str, known: Sequence[str], kind: str) -> str:
    if name not in known:
        refusal = N_("%(name)s is not a %(kind)s. Choose from %(names)s.")
        raise RefusedError(refusal, name=repr(name), kind=Message(kind), names=", ".join(known))
    return name

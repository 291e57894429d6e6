"""Levels by model and month, for the system or one bank."""

from collections import Counter
from dataclasses import dataclass
from typing import Any

from flask import g, render_template
from markupsafe import Markup

from reporter.analysis.overall import OVERALL
from reporter.analysis.rows import Row, Rows
from reporter.analysis.view import NO_LEVEL
from reporter.archive.stored_edition import StoredEdition
from reporter.publish.edition_info import HEATMAP_MONTHS
from reporter.service.calendar import months_between, shifted


@dataclass(frozen=True)
class Line:
    model: str
    indicator: str
    cells: list[Row]


def history(edition: StoredEdition, bank: str) -> dict[tuple[str, str], dict[str, Row]]:
    """Rows of levels by model and indicator, then by month."""

    def gathered() -> dict[tuple[str, str], dict[str, Row]]:
        found: dict[Any, dict[str, Row]] = {}
        for row in Rows(edition.levels_of(bank)):
            found.setdefault((row["model"], row["indicator"]), {})[row["period"]] = row
        return found

    return edition.cache.get(("history", bank), gathered)


def level_at(
    edition: StoredEdition, period: str, model: str, indicator: str = "", bank: str = ""
) -> Row:
    return history(edition, bank).get((model, indicator), {}).get(period, NO_LEVEL)


def first_month(edition: StoredEdition, bank: str) -> str:
    return min((min(rows) for rows in history(edition, bank).values()), default=edition.period)


def heatmap(edition: StoredEdition, bank: str = "", last: str = "") -> Markup:
    last = last or edition.period

    def drawn() -> Markup:
        first = max(shifted(last, 1 - HEATMAP_MONTHS), first_month(edition, bank))
        months = months_between(first, last)
        given = {"months": months, "years": Counter(month[:4] for month in months)}
        lines = _lines(edition, bank, months)
        return Markup(
            render_template("heatmap.html", edition=edition, bank=bank, lines=lines, **given)
        )

    return edition.cache.get(("heatmap", bank, last, g.language.code), drawn)


def _lines(edition: StoredEdition, bank: str, months: list[str]) -> list[Line]:
    known, lines = history(edition, bank), []
    for model in (OVERALL, *edition.analysis.results):
        if bank and (model, "") not in known:
            continue
        for indicator in ("", *(name for owner, name in known if owner == model and name)):
            cells = [known.get((model, indicator), {}).get(month, NO_LEVEL) for month in months]
            if not indicator or any(cell["level"] != "no_data" for cell in cells):
                lines.append(Line(model, indicator, cells))
    return lines

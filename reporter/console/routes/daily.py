"""Daily: each payment indicator by day, and the interbank network."""

from dataclasses import replace
from typing import Any

import pandas as pd
from flask import Blueprint, Response, abort, g, render_template, request

from reporter.analysis.columns import AMOUNT
from reporter.analysis.payment_index.tables import DAILY
from reporter.analysis.payment_index.view import PaymentView
from reporter.analysis.rows import Rows
from reporter.archive.stored_edition import StoredEdition
from reporter.console.access import needs
from reporter.console.current import latest_name, stored_edition
from reporter.console.explaining import view_of
from reporter.console.pictures import picture
from reporter.console.trace import cells
from reporter.messages import N_
from reporter.publish.charts import Lines, Network
from reporter.service.accounts import VIEWER
from reporter.service.calendar import shifted

routes = Blueprint("daily", __name__)
MODEL = "payment_index"
SPANS = (3, 1, 12)
"""In months; the first is the default."""
LINKS_DRAWN = 40


@routes.get("/daily")
@needs(VIEWER)
def show() -> str:
    name = request.args.get("edition") or latest_name()
    if not name:
        return render_template("empty.html")
    edition, span = stored_edition(name), _span()
    figures = edition.cache.get(("daily", span, g.language.code), lambda: _figures(edition, span))
    return render_template(
        "daily.html", edition=edition, model=MODEL, span=span, spans=sorted(SPANS), **figures
    )


@routes.get("/editions/<edition:name>/daily/<indicator>.svg")
@needs(VIEWER)
def chart(name: str, indicator: str) -> Response:
    edition, span = stored_edition(name), _span()
    days = _days(edition, span)
    if indicator not in days.columns[1:]:
        abort(404)
    lines, column = Lines(Rows(days), "date", {indicator: ""}), DAILY.get(indicator)
    if column and column.format == AMOUNT:
        lines = cells(edition).in_money(lines)
    elif indicator == "spread":
        lines = replace(lines, unit=g.language.gettext(N_("Percentage points")))
    return picture(edition, (indicator, span), lambda: lines)


@routes.get("/editions/<edition:name>/network.svg")
@needs(VIEWER)
def network(name: str) -> Response:
    edition = stored_edition(name)

    def panel() -> Network:
        core = Rows(edition.table("payment_banks")).where(core=True).column("bank")
        links = _links(edition).head(LINKS_DRAWN)
        return Network(links, "lender_bank", "borrower_bank", "amount", highlight=core)

    return picture(edition, "network", panel, 125, 95)


def _figures(edition: StoredEdition, span: int) -> dict[str, Any]:
    days, view = _days(edition, span), view_of(edition, MODEL)
    return {
        "month": view.table("payment_index").where(period=edition.period).first or {},
        "causes": view.worst_day if isinstance(view, PaymentView) else Rows(),
        "latest": {name: Rows(days[["date", name]]).known(name).last for name in days.columns[1:]},
        "days": Rows(days[::-1]).since(edition.period),
        "links": _links(edition).head(LINKS_DRAWN),
        "network": Rows(edition.table("payment_network")).where(period=edition.period).first,
    }


def _span() -> int:
    span = request.args.get("months", type=int)
    return span if span in SPANS else SPANS[0]


def _days(edition: StoredEdition, span: int) -> pd.DataFrame:
    """``date``, and each column that has a figure in the span."""
    days = edition.table("payment_daily")
    if days.empty:
        return pd.DataFrame({"date": []})
    days = days[days["date"] >= shifted(edition.period, 1 - span)]
    return days[["date", *days.drop(columns="date").dropna(axis="columns", how="all")]]


def _links(edition: StoredEdition) -> Rows:
    rows = Rows(edition.table("payment_links"))
    return edition.cache.get("links", lambda: rows.sort("amount", reverse=True))

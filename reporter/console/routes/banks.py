"""Banks: all of them this month, and one bank's history across the models."""

from flask import Blueprint, Response, abort, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from reporter.analysis.key_figures import AMOUNTS
from reporter.analysis.overall import OVERALL
from reporter.analysis.rows import Row, Rows
from reporter.archive.stored_edition import StoredEdition
from reporter.console.access import needs
from reporter.console.current import latest_name, stored_edition
from reporter.console.explaining import CHART_MONTHS
from reporter.console.heatmap import first_month, history
from reporter.console.pictures import picture
from reporter.console.trace import cells
from reporter.publish.charts import Lines
from reporter.publish.edition_info import HEATMAP_MONTHS
from reporter.publish.facts.figures import KeyFigures
from reporter.publish.facts.headline import drivers
from reporter.service.accounts import VIEWER
from reporter.service.calendar import months_between

routes = Blueprint("banks", __name__)
A_PAGE = 100


@routes.get("/banks")
@needs(VIEWER)
def index() -> str:
    name = request.args.get("edition") or latest_name()
    if not name:
        return render_template("empty.html")
    edition, wanted = stored_edition(name), request.args.get("find", "").strip().casefold()
    banks = edition.cache.get("banks", lambda: _this_month(edition))
    hits = [b for b in banks if wanted in f"{b['bank']} {b['name']} {b['group']}".casefold()]
    start = max(0, request.args.get("start", 0, type=int))
    judging = {model for bank in banks for model in bank["levels"]}
    return render_template(
        "banks.html",
        edition=edition,
        any_banks=bool(banks),
        banks=hits[start : start + A_PAGE],
        count=len(hits),
        start=start,
        a_page=A_PAGE,
        models=[model for model in (OVERALL, *edition.analysis.models) if model in judging],
    )


@routes.get("/editions/<edition:name>/bank")
@needs(VIEWER)
def show(name: str) -> str:
    """The code is in the query, since it may hold any character."""
    edition, code = _bank(name)
    months = months_between(first_month(edition, code), edition.period)
    ends = months[::-HEATMAP_MONTHS]
    last = request.args.get("until", edition.period)
    if last not in ends:
        abort(404)
    known, figures = history(edition, code), KeyFigures(edition.analysis.key_figures)
    return render_template(
        "bank.html",
        edition=edition,
        bank=Rows(edition.analysis.banks).where(bank=code).first,
        listed=Rows(edition.analysis.watchlist).where(bank=code).without(change="left").first,
        models=[model for model in edition.analysis.models if (model, "") in known],
        leading=drivers(edition.analysis, edition.period).get(code, []),
        latest=figures.latest(code),
        amounts=AMOUNTS,
        compared=figures.beside_peers(code),
        deposits=_deposits(edition, code),
        ends=ends[::-1],
        last=last,
    )


@routes.get("/editions/<edition:name>/bank/deposits.svg")
@needs(VIEWER)
def chart(name: str) -> Response:
    edition, code = _bank(name)
    lines = cells(edition).in_money(Lines(_deposits(edition, code), "period", {"value": ""}))
    return picture(edition, ("deposits", code), lambda: lines, 110, 48)


@routes.get("/editions/<edition:name>/bank/<model>.svg")
@needs(VIEWER)
def model_chart(name: str, model: str) -> ResponseReturnValue:
    """A released address, which others' pages may hold."""
    edition, code = _bank(name)
    return redirect(url_for("now.chart", name=name, period=edition.period, model=model, bank=code))


def _bank(name: str) -> tuple[StoredEdition, str]:
    edition, code = stored_edition(name), request.args["code"]
    if code not in edition.bank_names:
        abort(404)
    return edition, code


def _deposits(edition: StoredEdition, code: str) -> Rows:
    """The run model has the longer history, and older editions have no key figures."""
    runs = Rows(edition.table("bank_runs").rename(columns={"deposits": "value"})).where(bank=code)
    if runs.has("value"):
        return runs.known("value").tail(CHART_MONTHS)
    return Rows(edition.analysis.key_figures).where(bank=code, figure="deposits")


def _this_month(edition: StoredEdition) -> list[Row]:
    """In the watchlist's order, then the largest first; closed banks last."""
    levels: dict[str, dict[str, Row]] = {}
    for row in Rows(edition.analysis.levels).where(period=edition.period, indicator=""):
        levels.setdefault(row["bank"], {})[row["model"]] = row
    listed = Rows(edition.analysis.watchlist).without(change="left").column("bank")
    place = {code: number for number, code in enumerate(listed)}
    banks = [b | {"levels": levels.get(b["bank"], {})} for b in Rows(edition.analysis.banks)]
    return sorted(
        banks, key=lambda b: (place.get(b["bank"], len(place)), b["closed"], -(b["share"] or 0))
    )

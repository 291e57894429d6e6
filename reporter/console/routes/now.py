"""Now: the latest levels and what waits for a person; and the page behind each level."""

from flask import Blueprint, Response, abort, render_template, request

from reporter.analysis.overall import OVERALL
from reporter.analysis.rows import Row, Rows
from reporter.archive.editions import list_editions
from reporter.archive.stored_edition import StoredEdition
from reporter.console import explaining, trace
from reporter.console.access import needs
from reporter.console.current import console, context, explain, stored_edition, worked
from reporter.console.heatmap import first_month, heatmap, history, level_at
from reporter.console.pictures import picture
from reporter.console.sentences import as_reported, of_bank, sentences, why_bank
from reporter.errors import FailedError
from reporter.publish.facts.watchlist import Watchlist, without_routine_notes
from reporter.service import uploads
from reporter.service.accounts import VIEWER
from reporter.service.attention import DISMISSIBLE
from reporter.service.calendar import last_due, shifted
from reporter.service.status import status

routes = Blueprint("now", __name__)
routes.add_app_template_global(heatmap)
routes.add_app_template_global(level_at)
routes.add_app_template_global(sentences)
routes.add_app_template_global(shifted)
routes.add_app_template_global(as_reported)
routes.add_app_template_global(of_bank)
routes.add_app_template_global(why_bank)
routes.add_app_template_global(explaining.basis_of)
routes.add_app_template_global(explaining.banks_raised)
routes.add_app_template_global(explaining.overrides_on)
routes.add_app_template_global(trace.evidence, "evidence_for")
routes.add_app_template_global(trace.cells)
routes.add_app_template_global(trace.columns_of)


@routes.get("/")
@needs(VIEWER)
def show() -> str:
    standing, edition, damage = status(context()), None, ""
    latest = {entry.period: entry for entry in standing.editions}
    if latest:
        try:
            edition = stored_edition(str(standing.editions[-1]))
            sentences(edition)
        except FailedError as error:
            edition, damage = None, explain(error)
    urgent = {alert.about for alert in standing.alerts if alert.kind == "draft"}
    urgent |= {entry.period for entry in standing.editions if entry.state == "sent"}
    # Drafts of months long past, as a backfill leaves them, wait for nobody.
    drafts = [e for e in latest.values() if e.state == "draft" or str(e) in standing.holds]
    return render_template(
        "now.html",
        status=standing,
        edition=edition,
        damage=damage,
        watchlist=_watchlist(edition) if edition else [],
        due=last_due(context().settings.schedule, context().now()),
        drafts=[e for e in drafts if e.period in urgent or e.period == max(latest)],
        dismissible=DISMISSIBLE,
        uploads=uploads.waiting(context()),
        trouble=console().service.trouble(),
    )


@routes.get("/editions/<edition:name>/levels/<month:period>/<model>")
@needs(VIEWER)
def level(name: str, period: str, model: str) -> str:
    edition = stored_edition(name)
    indicator, bank = _cell(edition, period, model)
    known = history(edition, bank)
    if model == OVERALL:
        parts = [
            (other, "") for other in edition.analysis.models if not bank or (other, "") in known
        ]
    else:
        parts = [key for key in known if key[0] == model and key[1] and not indicator]
    basis = explaining.basis_of(edition, period, model, indicator, bank)
    own = list_editions(context().ledger, period) if period != edition.period else []
    lacking, working, failure = trace.lacks_working(edition, period, model, bank), None, ""
    if lacking and "working" in request.args:
        asked = (edition.manifest.snapshot, period, model, bank)
        working, failure = worked(edition.files.seal, trace.work_out, *asked)
    return render_template(
        "level.html",
        lacks_working=lacking and not indicator and basis.judged.value is not None,
        working=working,
        working_failure=failure,
        edition=edition,
        period=period,
        model=model,
        indicator=indicator,
        bank=bank,
        parts={part: explaining.basis_of(edition, period, *part, bank) for part in parts},
        basis=basis,
        first=first_month(edition, bank),
        own_edition=own[-1] if own else None,
        files=explaining.input_files(edition, period, basis),
    )


@routes.get("/editions/<edition:name>/history/<month:period>/<model>.svg")
@needs(VIEWER)
def chart(name: str, period: str, model: str) -> Response:
    edition = stored_edition(name)
    key = (period, model, *_cell(edition, period, model), "reported" in request.args)
    return picture(edition, key, lambda: explaining.past(edition, *key), 110, 42)


def _cell(edition: StoredEdition, period: str, model: str) -> tuple[str, str]:
    """The indicator and the bank that are asked for."""
    indicator, bank = request.args.get("indicator", ""), request.args.get("bank", "")
    if model not in (OVERALL, *edition.analysis.models) or bank not in ("", *edition.bank_names):
        abort(404)
    if indicator and (model, indicator) not in history(edition, bank):
        abort(404)
    if not first_month(edition, bank) <= period <= edition.period:
        abort(404)
    return indicator, bank


def _watchlist(edition: StoredEdition) -> list[Row]:
    rows = Rows(without_routine_notes(edition.analysis.watchlist))
    analysis, most = edition.analysis, edition.settings.report.watchlist_rows
    return list(Watchlist(rows, most, analysis.levels, Rows(analysis.banks)).brief)

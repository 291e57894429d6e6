"""Data: how far each table reaches, where files come from, and setting a new workspace up."""

import re

from flask import Blueprint, Response, abort, g, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from reporter.analysis.rows import Rows
from reporter.console import reading
from reporter.console.access import needs
from reporter.console.advice import ON_UPLOAD, for_browser, without_settings_file
from reporter.console.current import console, context, latest_name, notify, queued, refused, worked
from reporter.errors import RefusedError
from reporter.intake.dataset import Fault
from reporter.intake.faults import KINDS
from reporter.intake.listing import shown
from reporter.intake.schema import TABLES
from reporter.messages import N_
from reporter.service import choices, uploads
from reporter.service.accounts import ANALYST, APPROVER, VIEWER
from reporter.service.fetching import last_fetches
from reporter.service.periods import inputs_stamp

routes = Blueprint("data", __name__)
routes.add_app_template_global(Rows, "rows")
routes.add_app_template_filter(without_settings_file)
routes.add_app_template_global(lambda kind: KINDS.get(kind, kind), "fault_title")


@routes.app_template_global()
def fault_text(fault: Fault) -> str:
    return for_browser(g.language.say(fault.message), ON_UPLOAD)


@routes.app_template_filter()
def exactly(value: object) -> str:
    """Every digit and no grouping, so that a misread decimal mark shows."""
    text = "–" if value is None else shown(value)
    mark = g.language.number(0.5, 1)[1]
    return text.replace(".", mark) if re.fullmatch(r"-?[0-9]+\.[0-9]+", text) else text


@routes.get("/data")
@needs(VIEWER)
def show() -> str:
    inventory, failure = worked(inputs_stamp(context()), reading.inventory)
    return render_template(
        "data.html",
        inventory=inventory,
        failure=failure,
        first=not latest_name(),
        waiting=uploads.waiting(context()),
        accepted=uploads.accepted(context()),
        fetches=last_fetches(context()),
        fixed=choices.fixed_by_hand(context()),
        kinds=uploads.KINDS,
        upload_mb=console().settings.upload_mb,
    )


@routes.get("/data/blank/<table>.csv")
@needs(VIEWER)
def blank(table: str) -> Response:
    if table not in TABLES:
        abort(404)
    headers = {"Content-Disposition": f"attachment; filename={table}.csv"}
    return Response(",".join(TABLES[table].columns) + "\n", mimetype="text/csv", headers=headers)


@routes.post("/data/house")
@needs(APPROVER)
def set_house() -> ResponseReturnValue:
    try:
        choices.set_house(context(), request.form.to_dict())
    except RefusedError as error:
        return refused(error, show)
    notify(N_("Saved. The next edition or revision will use it."))
    return redirect(url_for("data.show"), 303)


@routes.post("/data/fetch")
@needs(ANALYST)
def fetch() -> ResponseReturnValue:
    return queued("fetch")

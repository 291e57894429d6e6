"""Regenerate: the next revision of a month, or a what-if under other settings."""

import json
import math
import tomllib
from contextlib import suppress
from typing import Any

from flask import Blueprint, render_template, request
from flask.typing import ResponseReturnValue

from bankrisk.methods.stress_test.options import STANDARD_SCENARIOS
from reporter.analysis.rows import Row, Rows
from reporter.archive.editions import list_editions
from reporter.console.access import needs
from reporter.console.current import context, queued, refused, stored_edition
from reporter.errors import FailedError, RefusedError
from reporter.messages import N_
from reporter.service.accounts import ANALYST
from reporter.service.calendar import months_between, shifted
from reporter.service.jobs import list_jobs
from reporter.service.what_if import what_if_settings
from reporter.settings import Settings

routes = Blueprint("regenerate", __name__)
# The settings that have boxes of their own. Any other can be given as TOML.
THRESHOLDS = {
    "stress_test.cover_thresholds": N_("Stress test: a bank’s cover"),
    "stress_test.share_thresholds": N_("Stress test: share of banks short"),
    "bank_runs.system_thresholds": N_("Bank runs: share of deposits"),
    "payment_index.thresholds": N_("Payment index: fixed scale"),
    "payment_index.sigma_thresholds": N_("Payment index: σ above its past"),
    "covar.thresholds": N_("ΔCoVaR over its past median"),
}
SHOCKS = {
    "gdp_growth": N_("GDP growth, points"),
    "inflation": N_("Inflation, points"),
    "car": N_("Capital ratio, points"),
    "yield_shock": N_("Bond yields, basis points"),
}
SCENARIO = "stress_test.scenarios.macro"
NOT_A_NUMBER = N_("Each threshold and shock must be a number.")
NO_CHANGE = N_("Change a shock, a threshold or a setting first.")
OFFERED_MONTHS = 360


@routes.get("/regenerate")
@needs(ANALYST)
def show() -> str:
    latest = {edition.period: edition for edition in list_editions(context().ledger)}
    today = f"{context().now().astimezone(context().settings.schedule.zone):%Y-%m}"
    months = {*months_between(shifted(today, -OFFERED_MONTHS), today), *latest}
    period = request.values.get("period") or max(latest, default=shifted(today, -1))
    settings, usual = _starting_point(period)
    return render_template(
        "regenerate.html",
        period=period,
        usual=usual,
        months=sorted(months, reverse=True),
        latest=latest,
        thresholds={name: (label, _stated(settings, name)) for name, label in THRESHOLDS.items()},
        shocks=SHOCKS,
        jobs=list_jobs(context())[:-9:-1],
    )


@routes.post("/regenerate")
@needs(ANALYST)
def revise() -> ResponseReturnValue:
    try:
        return queued("regenerate", period=request.form["period"], reason=request.form["reason"])
    except RefusedError as error:
        return refused(error, show)


@routes.post("/run")
@needs(ANALYST)
def run() -> ResponseReturnValue:
    return queued("run")


@routes.post("/what-if")
@needs(ANALYST)
def what_if() -> ResponseReturnValue:
    try:
        changes = _changes()
        what_if_settings(context().settings, changes)
        period, reason = request.form["period"], request.form["question"]
        return queued("what_if", period=period, changes=changes, reason=reason)
    except RefusedError as error:
        return refused(error, show)


def _changes() -> dict[str, Any]:
    try:
        changes = tomllib.loads(request.form.get("settings", ""))
    except tomllib.TOMLDecodeError as error:
        raise RefusedError(N_("TOML: %(error)s."), error=error) from error
    settings, _ = _starting_point(request.form["period"])
    for name in THRESHOLDS:
        given = [_number(text) for text in request.form.getlist(name)]
        if given and given != _stated(settings, name):
            _put(changes, name, given)
    for name in SHOCKS:
        if text := request.form.get(name, "").strip():
            _put(changes, f"{SCENARIO}.{name}", _number(text))
    if not changes:
        raise RefusedError(NO_CHANGE)
    # A job is stored as JSON, which has no dates.
    return dict(json.loads(json.dumps(changes, default=str)))


def _starting_point(period: str) -> tuple[Settings, Row]:
    """The settings and the macro shocks of the month's latest revision, or else today's."""
    settings, usual = context().settings, None
    # A damaged edition must not close the page that replaces it. Its what-if reports the damage.
    with suppress(FailedError):
        for entry in list_editions(context().ledger, period)[-1:]:
            edition = stored_edition(str(entry))
            settings = edition.settings
            usual = Rows(edition.table("stress_scenarios")).where(scenario="macro").first
    standard = next(one for one in STANDARD_SCENARIOS if one.name == "macro")
    own = settings.stress_test.scenarios.get("macro")
    return settings, usual or vars(standard) | (
        own.model_dump(exclude_defaults=True) if own else {}
    )


def _stated(settings: Settings, name: str) -> list[float]:
    section, setting = name.split(".")
    return list(getattr(getattr(settings, section), setting))


def _number(text: str) -> float:
    with suppress(ValueError):
        if math.isfinite(number := float(text)):
            return number
    raise RefusedError(NOT_A_NUMBER)


def _put(changes: dict[str, Any], name: str, value: object) -> None:
    *tables, setting = name.split(".")
    for table in tables:
        changes = changes.setdefault(table, {})
        if not isinstance(changes, dict):
            raise RefusedError(N_("TOML: %(table)s must be a table."), table=table)
    if setting in changes:
        raise RefusedError(N_("%(name)s is given twice: in its box, and as TOML."), name=name)
    changes[setting] = value

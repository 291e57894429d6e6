"""Review: comment, override, approve, send, and retry."""

from collections.abc import Callable
from functools import partial, wraps
from typing import Any

from flask import Blueprint, redirect, render_template, request, url_for
from flask.typing import ResponseReturnValue

from reporter.archive.editions import find_edition, list_editions
from reporter.archive.formats import json_digest
from reporter.console.access import needs
from reporter.console.current import context, notify, or_404, queued, refused, stored_edition
from reporter.delivery.addressees import addressees
from reporter.delivery.alerts import open_alerts
from reporter.delivery.deliveries import list_deliveries
from reporter.delivery.restored import held_since
from reporter.errors import RefusedError
from reporter.messages import N_
from reporter.publish.edition_info import Comment
from reporter.service import (
    advice,
    attention,
    backups,
    holds,
    memory,
    review,
    signoff,
    staleness,
    uploads,
)
from reporter.service.accounts import ANALYST, APPROVER, VIEWER
from reporter.service.context import checked_reason
from reporter.workspace import checked_period

routes = Blueprint("review", __name__)
Action = Callable[..., ResponseReturnValue | None]
UNSEEN = N_(
    "This revision lacks the month’s latest comments or overrides. Regenerate it, "
    "or tick the box to approve it without them."
)
UNREAD = N_(
    "An upload was accepted or withdrawn after this revision was made. Regenerate it, "
    "or tick the box to approve it as it is."
)
OVERTAKEN = N_(
    "Someone changed or removed this comment while you had it open. What stands now is below, "
    "and your text is in the box: save it again to keep yours."
)


@routes.app_template_global()
def version_of(comment: Comment) -> str:
    return json_digest([comment.text, comment.cleared])


@routes.app_template_global()
def restored() -> bool:
    return bool(held_since(context().ledger))


@routes.get("/review")
@needs(VIEWER)
def latest() -> ResponseReturnValue:
    editions = list_editions(context().ledger)
    if not editions:
        return _empty()
    period = request.args.get("period") or editions[-1].period
    return redirect(url_for("review.show", period=or_404(checked_period, period)), 303)


@routes.get("/review/<month:period>")
@needs(VIEWER)
def show(period: str) -> str:
    ledger, entry = context().ledger, or_404(find_edition, context().ledger, period)
    deliveries = list_deliveries(ledger, period)
    recipients = addressees(ledger, context().settings, period)
    own = [d for d in deliveries if d.revision == entry.revision]
    reached = [d.to for d in own if d.state not in ("pending", "failed", "cancelled")]
    return render_template(
        "review.html",
        entry=entry,
        edition=stored_edition(str(entry)),
        months=sorted({edition.period for edition in list_editions(ledger)}, reverse=True),
        sections=review.SECTIONS,
        comments=review.comments(context(), period),
        overrides=[o for o in review.overrides(context(), period) if o.period == period],
        behind=advice.lacks_latest_review(context(), entry),
        uploaded=uploads.changed_since(context(), entry),
        touched=advice.may_be_out_of_date(context(), entry),
        blocked=holds.needs_approval(context(), entry),
        audiences=sorted({"anonymous", *(to.audience for to in recipients)} - {"full"}),
        recipients=recipients,
        unreached=[to for to in recipients if to not in reached],
        deliveries=deliveries[::-1],
        alerted={alert.about for alert in open_alerts(ledger) if alert.kind == "delivery"},
    )


def _from_review(action: Action) -> Callable[..., ResponseReturnValue]:
    """Back to the month's page, unless the action leads elsewhere."""

    @wraps(action)
    def acted(period: str, **more: Any) -> ResponseReturnValue:
        or_404(find_edition, context().ledger, period)
        try:
            return action(period, **more) or redirect(url_for("review.show", period=period), 303)
        except RefusedError as error:
            return refused(error, lambda: show(period))

    return acted


@routes.post("/review/<month:period>/comment")
@needs(ANALYST)
@_from_review
def comment(period: str) -> None:
    form = request.form
    section, language, cleared = form["section"], form.get("language", ""), form.getlist("cleared")
    text = "" if "remove" in form else form["text"].strip()
    with context().lock("saving a comment"):
        versions = {
            (c.section, c.language): version_of(c) for c in review.comments(context(), period)
        }
        if form.get("version") != versions.get((section, language)):
            taken = N_("That section has a comment already. Edit that one.")
            raise RefusedError(taken if "new" in form else OVERTAKEN)
        if "new" in form and not text:
            raise RefusedError(N_("Write the comment first."))
        review.set_comment(context(), period, section, text, language, cleared)
    notify(N_("The comment is saved.") if text else N_("The comment is removed."))


@routes.post("/review/<month:period>/override")
@needs(ANALYST)
@_from_review
def override(period: str) -> None:
    form = request.form
    level = form["level"] or None
    review.set_override(
        context(), period, form["model"], level, form["reason"], form.get("bank", "")
    )
    notify(N_("The override is saved.") if level else N_("The override is removed."))


@routes.post("/review/<month:period>/r<int(max=999999):revision>/approve")
@needs(APPROVER)
@_from_review
def approve(period: str, revision: int) -> None:
    entry = find_edition(context().ledger, period)
    if entry.revision == revision and "anyway" not in request.form:
        if advice.lacks_latest_review(context(), entry):
            raise RefusedError(UNSEEN)
        if uploads.changed_since(context(), entry):
            raise RefusedError(UNREAD)
    remark = checked_reason(request.form.get("remark", ""), required=False)
    entry = signoff.approve(context(), period, revision, remark)
    if "anyway" in request.form:
        staleness.accept(context(), entry, list(staleness.review_changes(context(), entry)), remark)
    notify(N_("Revision %(number)s is approved."), number=revision)


@routes.post("/review/<month:period>/r<int(max=999999):revision>/send")
@needs(APPROVER)
@_from_review
def send(period: str, revision: int) -> ResponseReturnValue:
    signoff.preview_send(context(), period, revision)
    if "anyway" in request.form:
        reason = checked_reason(request.form["reason"])
        return queued("send", period=period, revision=revision, anyway=True, reason=reason)
    return queued("send", period=period, revision=revision)


@routes.post("/review/<month:period>/retire")
@needs(APPROVER)
@_from_review
def retire(period: str) -> None:
    kind, _, name = request.form["what"].partition(" ")
    memory.retire(context(), kind, name, request.form["reason"])
    notify(N_("It is retired. The next revision says so."))


@routes.post("/resume")
@needs(APPROVER)
def resume() -> ResponseReturnValue:
    if restored():
        names = request.form["sent"].replace(",", " ").split()
        try:
            sent = backups.resume(context(), names, request.form["reason"])
        except RefusedError as error:
            editions = list_editions(context().ledger)
            page = partial(show, editions[-1].period) if editions else _empty
            return refused(error, page)
        notify(
            N_("Sending has resumed. Recorded as sent: %(names)s."), names=", ".join(sent) or "–"
        )
    return redirect(url_for("review.latest"), 303)


def _empty() -> str:
    return render_template("empty.html")


@routes.post("/alerts/<int(max=999999999):alert>/dismiss")
@needs(APPROVER)
def dismiss_alert(alert: int) -> ResponseReturnValue:
    attention.dismiss_alert(context(), alert, request.form["reason"])
    notify(N_("The alert is dismissed."))
    return redirect(url_for("now.show"), 303)


@routes.post("/review/<month:period>/deliveries/<int(max=999999999):delivery>/retry")
@needs(APPROVER)
@_from_review
def retry(period: str, delivery: int) -> ResponseReturnValue:
    return queued("retry", period=period, delivery=delivery, reason=request.form["reason"])


@routes.post("/review/<month:period>/deliveries/<int(max=999999999):delivery>/dismiss")
@needs(APPROVER)
@_from_review
def dismiss(period: str, delivery: int) -> None:
    signoff.dismiss(context(), delivery, request.form["reason"])
    notify(N_("The alert is dismissed."))

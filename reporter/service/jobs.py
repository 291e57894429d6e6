"""Slow requests, queued in the ledger so that a restart loses none. ``serve`` runs them."""

import json
from collections.abc import Mapping
from dataclasses import asdict, dataclass
from typing import Any, Literal, get_args

from reporter.archive.ledger import record
from reporter.errors import RefusedError
from reporter.messages import N_, Message
from reporter.service.context import Context, checked_reason
from reporter.settings.section import LanguageCode
from reporter.workspace import checked_period

# The arguments that each kind must have.
KINDS = {
    "run": (),
    "regenerate": ("period", "reason"),
    "what_if": ("period", "changes", "reason"),
    "compare": ("before", "after"),
    "reproduce": ("period",),
    "send": ("period",),
    "retry": ("delivery", "reason"),
    "fetch": (),
}
# A job that takes the service down with it must not do so for ever.
MOST_STARTS = 3


@dataclass(frozen=True)
class Job:
    id: int
    key: str
    kind: str
    arguments: dict[str, Any]
    who: str
    state: Literal["queued", "running", "done", "failed"]
    progress: str
    result: dict[str, Any]
    error: str
    starts: int
    asked_at: str
    finished_at: str | None


def submit(context: Context, key: str, kind: str, arguments: Mapping[str, Any]) -> Job:
    """A request that repeats a ``key`` gets the first one's job, so a double click does one."""
    if kind not in KINDS:
        refusal = N_("%(kind)s is not a kind of job. Choose from %(names)s.")
        raise RefusedError(refusal, kind=repr(kind), names=", ".join(KINDS))
    if missing := [name for name in KINDS[kind] if name not in arguments]:
        refusal = N_("A %(kind)s job needs %(names)s.")
        raise RefusedError(refusal, kind=kind, names=", ".join(missing))
    if not 0 < len(key) <= 200:
        raise RefusedError(N_("A job's key must have from 1 to 200 characters."))
    if arguments.get("period") is not None:
        checked_period(str(arguments["period"]))
    why = checked_reason(str(arguments.get("reason", "")), required="reason" in KINDS[kind])
    request = (kind, json.dumps(arguments, sort_keys=True), context.who)
    with context.ledger.writing() as db:
        row = db.execute("SELECT kind, arguments, who FROM jobs WHERE key = ?", (key,)).fetchone()
        if row and tuple(row) != request:
            raise RefusedError(N_("That key was used for another request."))
        if not row:
            (waiting,) = db.execute(
                "SELECT count(*) FROM jobs WHERE finished_at IS NULL"
            ).fetchone()
            if waiting >= context.settings.schedule.queue_length:
                refusal = N_("%(waiting)s jobs are waiting already. Try again when one is done.")
                raise RefusedError(refusal, waiting=waiting)
            db.execute(
                "INSERT INTO jobs VALUES (NULL, ?, ?, ?, ?, 'queued', '', '{}', '', 0, ?, NULL)",
                (key, *request, context.actor.stamp()),
            )
            record(db, context.actor, "asked", arguments.get("period") or "", why=why, detail=kind)
    return _select(context, "key = ?", key)[0]


def find_job(context: Context, job_id: int) -> Job:
    jobs = _select(context, "id = ?", job_id) if 0 < job_id < 2**63 else []
    if not jobs:
        raise RefusedError(N_("There is no job %(id)s."), id=job_id)
    return jobs[0]


def list_jobs(context: Context, unfinished: bool = False) -> list[Job]:
    """Oldest first."""
    return _select(context, "finished_at IS NULL" if unfinished else "1")


def start_next(context: Context) -> Job | None:
    """Only one service runs, so a job still marked "running" was cut short and starts again."""
    for job in list_jobs(context, unfinished=True):
        if job.starts >= MOST_STARTS:
            text = N_("The service stopped %(count)s times while doing this.")
            finish(context, job, error=Message(text, {"count": job.starts}))
            continue
        with context.ledger.writing() as db:
            db.execute(
                "UPDATE jobs SET state = 'running', starts = starts + 1 WHERE id = ?", (job.id,)
            )
        return find_job(context, job.id)
    return None


def note_progress(context: Context, job: Job, step: str) -> None:
    with context.ledger.writing() as db:
        db.execute("UPDATE jobs SET progress = ? WHERE id = ?", (step, job.id))


def finish(
    context: Context,
    job: Job,
    result: Mapping[str, Any] | None = None,
    error: Message | None = None,
) -> None:
    """The job keeps its error in English, and the ledger a translation for each language."""
    from reporter.language import Language

    if error:
        for code in get_args(LanguageCode):
            context.ledger.set_fact(f"job {job.id} error {code}", Language(code).say(error))
    state = "failed" if error else "done"
    with context.ledger.writing() as db:
        db.execute(
            "UPDATE jobs SET state = ?, progress = '', result = ?, error = ?, finished_at = ? "
            "WHERE id = ?",
            (state, json.dumps(result or {}), str(error or ""), context.actor.stamp(), job.id),
        )


def error_text(context: Context, job: Job, language: str) -> str:
    return context.ledger.fact(f"job {job.id} error {language}") or job.error


def perform(context: Context, job: Job) -> dict[str, Any]:
    """Do the job and return its result. Doing it again after a crash repeats nothing."""
    from reporter.service import fetching, history, making, signoff, what_if

    given = job.arguments
    match job.kind:
        case "run" | "regenerate":
            made = (
                making.run(context, given.get("period"))
                if job.kind == "run"
                else making.regenerate(context, given["period"], given["reason"], job.key)
            )
            edition = made.edition
            return {"period": edition.period, "revision": edition.revision, "new": made.new}
        case "what_if":
            asked = (given["period"], given["changes"], given["reason"])
            return asdict(what_if.make_what_if(context, *asked, request=job.key))
        case "compare":
            return asdict(history.compare(context, given["before"], given["after"]))
        case "reproduce":
            return asdict(history.reproduce(context, given["period"], given.get("revision")))
        case "fetch":
            return {"fetches": [asdict(fetch) for fetch in fetching.fetch_all(context)]}
        case "send":
            sent = signoff.send(
                context,
                given["period"],
                given.get("reason", ""),
                given.get("revision"),
                given.get("anyway", False),
            )
            return {"deliveries": [asdict(delivery) for delivery in sent]}
    if job.starts > 1:
        raise RefusedError(N_("The service stopped during this retry. Check the delivery's state."))
    return asdict(signoff.retry(context, given["delivery"], given["reason"]))


def _select(context: Context, condition: str, *values: object) -> list[Job]:
    rows = context.ledger.rows(f"SELECT * FROM jobs WHERE {condition} ORDER BY id", *values)
    decoded = ("arguments", "result")
    return [Job(**dict(row) | {name: json.loads(row[name]) for name in decoded}) for row in rows]

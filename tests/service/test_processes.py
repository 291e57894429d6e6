"""The promises of the service, kept by real processes against a real SMTP server."""

import errno
import http.client
import json
import os
import signal
import sqlite3
from contextlib import closing
from itertools import count

import pytest

from reporter.archive import editions
from reporter.archive.ledger import Ledger
from reporter.errors import FailedError
from reporter.service import jobs, making, signoff
from reporter.service.calendar import last_due, shifted
from reporter.service.context import Context
from reporter.service.status import status
from tests.service.mailbox import PASSWORD
from tests.service.rig import BOARD, DEPUTY, OPERATOR, Rig, finished, kill, wait_for

TICK = ("tick", "--now", "2024-07-10T07:00")
posix = pytest.mark.skipif(os.name != "posix", reason="needs POSIX signals or limits")


def assert_whole(rig):
    """Every folder is an edition of the ledger with all its files, and the ledger is sound."""
    known = editions.list_editions(rig.context().ledger)
    assert rig.folders() == [str(edition) for edition in known]
    assert [edition.files.damage() for edition in known] == [[]] * len(known)
    assert not list(rig.workspace.state.glob("snapshots/*/.*"))
    with closing(sqlite3.connect(rig.context().ledger.path)) as db:
        assert db.execute("PRAGMA integrity_check").fetchall() == [("ok",)]


def test_after_three_months_down_each_gets_three_mails_while_one_defers_and_one_refuses(rig):
    slow, gone = DEPUTY, "gone@example.org"
    rig.configure(
        schedule={"first_period": "2024-04"},
        delivery={"approval": False, "operators": [OPERATOR]},
        recipients=[{"email": address} for address in (gone, slow, BOARD)],
    )
    rig.mailbox.at_recipient = {slow: ["451 4.2.2 Later"] * 3, gone: ["550 5.1.1 No such user"] * 9}
    first = rig.command(*TICK)
    assert (first.returncode, rig.mailbox.to(slow)) == (1, [])
    for later in ("2024-07-10T07:06", "2024-07-12T07:00"):
        assert rig.command("tick", "--now", later).returncode == 0
    three = [f"Bulletin 2024-0{month} r1" for month in (4, 5, 6)]
    assert rig.mailbox.subjects(BOARD) == rig.mailbox.subjects(slow) == three
    assert (rig.mailbox.to(gone), len(rig.mailbox.at_recipient[gone])) == ([], 6)
    assert rig.mailbox.to(OPERATOR)[0].text.count(f"to {gone} was not delivered") == 3
    shown = json.loads(rig.command("status", "--json").stdout)["deliveries"]
    assert {(d["address"], d["state"], d["attempts"]) for d in shown} == {
        (BOARD, "sent", 1),
        (slow, "sent", 2),
        (gone, "failed", 1),
    }


STAGES = {
    "reading": "before:reporter.service.making:load_dataset:1",
    "storing the snapshot": "after:reporter.archive.disk:flush:1",
    "running the models": "after:reporter.analysis.runner:run_models:1",
    "rendering": "after:reporter.archive.build:render:1",
    "before the rename": "before:pathlib:Path.rename:1",
    "after the rename": "after:pathlib:Path.rename:1",
    "made, not noted": "before:reporter.service.tick:save_period:1",
    "queueing": "after:reporter.delivery.outbox:Outbox.queue:1",
    "between two mails": "after:smtplib:SMTP.rcpt:2",
}


@pytest.mark.parametrize("stage", STAGES)
def test_a_kill_at_any_stage_loses_and_repeats_nothing(rig, stage):
    rig.configure(delivery={"approval": False}, recipients=[{"email": BOARD}, {"email": DEPUTY}])
    rig.configure(schedule={"time_limit_minutes": 3})
    kill(rig.start_frozen(STAGES[stage], *TICK))
    assert all((path / "manifest.json").exists() for path in rig.workspace.outputs.glob("*/r*"))
    rig.tick()
    assert rig.editions() == {"2024-06/r1": "sent"}
    assert [mail.recipients for mail in rig.mailbox.mails] == [[BOARD], [DEPUTY]]
    assert_whole(rig)


@pytest.mark.parametrize(("when", "arrived"), [("before", 0), ("after", 1)])
def test_a_kill_while_handing_over_is_shown_as_unknown_and_left_to_a_person(rig, when, arrived):
    rig.configure(delivery={"approval": False})
    making.run(rig.context())
    kill(rig.start_frozen(f"{when}:smtplib:SMTP.data:1", "send", "2024-06"))
    assert status(rig.context()).deliveries[0].state == "unknown"
    assert ("2024-06", "unknown") in rig.tick()
    (delivery,) = signoff.send(rig.context(), "2024-06")
    assert (delivery.state, len(rig.mailbox.mails)) == ("unknown", arrived)
    assert "may or may not" in rig.alerts()[0]
    signoff.retry(rig.context(), delivery.id, "The board says that nothing came")
    identifiers = [mail.message["Message-ID"] for mail in rig.mailbox.mails]
    assert (identifiers, rig.alerts()) == ([delivery.message_id] * (arrived + 1), [])


def test_a_worker_whose_parent_is_killed_ends_and_frees_its_locks(rig):
    rig.configure(schedule={"time_limit_minutes": 3})
    parent = rig.start_frozen(STAGES["reading"], *TICK)
    parent.kill()
    finished(parent)  # The worker holds the same pipes, so this waits for it too.
    assert rig.tick() == [("2024-06", "made")]


@posix
@pytest.mark.parametrize("limit", [0, 500_000])
def test_a_disk_that_refuses_writes_leaves_no_half_edition_and_alerts(rig, limit):
    rig.configure(delivery={"approval": False, "operators": [OPERATOR]})
    outcome = rig.command(*TICK, FILE_LIMIT=str(limit), PYTHONDONTWRITEBYTECODE="1")
    assert (outcome.returncode, rig.folders()) == (1, [])
    assert "Traceback" not in outcome.stderr
    assert [mail.recipients for mail in rig.mailbox.mails] == [[OPERATOR]]
    rig.tick("2024-07-10T08:00")
    assert rig.mailbox.subjects(BOARD) == ["Bulletin 2024-06 r1"]
    assert_whole(rig)


def test_a_disk_that_fills_at_any_entry_in_the_ledger_loses_and_repeats_nothing(
    rig, tmp_path, monkeypatch
):
    real = Ledger.writing
    for room in count():
        trial, entries = Rig(tmp_path / f"trial-{room}", rig.mailbox), count()
        trial.configure(delivery={"approval": False})
        rig.mailbox.mails.clear()

        def writing(ledger, room=room, entries=entries):
            if next(entries) >= room:
                raise OSError(errno.ENOSPC, "No space left on device")
            return real(ledger)

        with monkeypatch.context() as patch:
            patch.setattr(Ledger, "writing", writing)
            try:
                trial.tick()
                break
            except (OSError, FailedError):
                pass
        trial.tick("2024-07-10T08:00")
        assert rig.mailbox.subjects(BOARD) == ["Bulletin 2024-06 r1"]
        assert [delivery.state for delivery in trial.deliveries()] in (["sent"], ["unknown"])
        assert_whole(trial)
    assert room >= 8


def test_commands_at_once_make_one_edition_and_one_mail(rig):
    rig.configure(delivery={"approval": False})
    rivals = [rig.start(*TICK), rig.start(*TICK), rig.start("run")]
    assert [finished(process).returncode for process in rivals] == [0, 0, 0]
    assert (rig.editions(), len(rig.mailbox.mails)) == ({"2024-06/r1": "sent"}, 1)
    assert_whole(rig)


def test_a_second_command_waits_for_the_first_and_takes_over_when_it_dies(rig):
    first = rig.start_frozen(STAGES["rendering"], "run")
    second = rig.start("run")
    assert "Waiting for another process" in second.stderr.readline()
    kill(first)
    assert finished(second).returncode == 0
    assert rig.folders() == ["2024-06/r1"]


def test_a_second_sender_waits_and_does_not_repeat_a_mail_in_flight(rig):
    rig.configure(delivery={"approval": False})
    making.run(rig.context())
    rig.mailbox.at_data[BOARD] = [1.5]
    first = rig.start("send", "2024-06")
    wait_for(lambda: rig.mailbox.mails)
    assert [delivery.state for delivery in signoff.send(rig.context(), "2024-06")] == ["sent"]
    assert (finished(first).returncode, len(rig.mailbox.mails)) == (0, 1)
    assert "unknown" not in [action.action for action in rig.context().ledger.actions()]


def current(rig):
    """Give the workspace data up to the month that is due by the real clock."""
    context = Context(rig.workspace, rig.context().settings, "analyst")
    period = last_due(context.settings.schedule, context.now())
    rig.figures(period, first=shifted(period, -3))
    rig.configure(schedule={"first_period": period})
    return period


def serving(process):
    """A function that asks the service for its health."""
    port = int(process.stdout.readline().rstrip("/\n").rpartition(":")[2])

    def health():
        with closing(http.client.HTTPConnection("127.0.0.1", port, timeout=60)) as connection:
            connection.request("GET", "/health")
            return connection.getresponse().status

    return health


@posix
def test_the_service_runs_alone_reloads_its_settings_and_lets_a_mail_finish_on_shutdown(rig):
    period = current(rig)
    rig.configure(delivery={"operators": [OPERATOR]})
    service = rig.start("serve", "--port", "0")
    health = serving(service)
    second = rig.command("serve", "--port", "0")
    assert (second.returncode, "Another process is serving" in second.stderr) == (1, True)
    wait_for(rig.editions)
    context = rig.context()

    rig.write_settings("[delivery]\naproval = false\n")
    wait_for(lambda: rig.mailbox.to(OPERATOR))
    assert "keeps the earlier settings" in rig.mailbox.to(OPERATOR)[0].text
    assert (health(), rig.mailbox.to(BOARD)) == (200, [])

    rig.mailbox.at_data[BOARD] = [2]
    rig.configure(delivery={"approval": False})
    wait_for(lambda: rig.mailbox.to(BOARD))
    service.send_signal(signal.SIGTERM)
    outcome = finished(service)
    assert (outcome.returncode, rig.editions()) == (0, {f"{period}/r1": "sent"})
    assert ([d.state for d in rig.deliveries()], rig.alerts()) == (["sent"], [])
    assert PASSWORD not in outcome.stderr + outcome.stdout
    assert PASSWORD.encode() not in context.ledger.path.read_bytes()


def test_a_run_that_hangs_is_stopped_alerted_and_fails_the_health_check(rig, tmp_path):
    current(rig)
    rig.configure(delivery={"operators": [OPERATOR]}, schedule={"time_limit_minutes": 0.03})
    hang = {"FREEZE": "before:reporter.service.tick:_Pass.make:1", "FROZEN": str(tmp_path / "f")}
    health = serving(rig.start("serve", "--port", "0", **hang))
    wait_for(lambda: rig.mailbox.mails)
    assert "could not finish its pass" in rig.mailbox.mails[0].text
    assert wait_for(lambda: health() == 503)


def test_a_job_cut_short_after_its_revision_was_made_ends_with_that_revision(rig):
    rig.configure(schedule={"first_period": "2190-01"})
    request = {"period": "2024-06", "reason": "Corrected return"}
    job = jobs.submit(rig.context(), "click", "regenerate", request)
    kill(rig.start_frozen(STAGES["after the rename"], "serve", "--port", "0"))
    assert jobs.find_job(rig.context(), job.id).state == "running"
    rig.start("serve", "--port", "0")
    wait_for(lambda: jobs.find_job(rig.context(), job.id).finished_at)
    assert jobs.find_job(rig.context(), job.id).result["revision"] == 1
    assert [e.made_by for e in editions.list_editions(rig.context().ledger)] == ["analyst"]
    assert_whole(rig)

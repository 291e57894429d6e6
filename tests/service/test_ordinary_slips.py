"""Everyday mistakes and changes of plan, none of which may cost a reader an edition."""

import datetime as dt
from dataclasses import replace

import pytest

from reporter.archive.editions import find_edition
from reporter.errors import FailedError, RefusedError
from reporter.service import advice, making, review, signoff
from reporter.service.daemon import Service
from reporter.service.tick import tick
from tests.service.rig import BOARD, DEPUTY, OPERATOR, SEVERE

MAY, JUNE = "2024-05", "2024-06"


def approved(rig, period):
    making.run(rig.context(), period)
    return signoff.approve(rig.context("head"), period)


def test_a_draft_that_nobody_approves_is_reported(rig):
    rig.configure(delivery={"operators": [OPERATOR]})
    rig.tick()
    rig.tick("2024-07-13T06:59")
    assert rig.mailbox.mails == []
    rig.tick("2024-07-13T07:00")
    (alert,) = rig.mailbox.to(OPERATOR)
    assert "2024-06/r1 waits for a person: it is overdue" in alert.text
    signoff.approve(rig.context("head"), JUNE)
    rig.tick("2024-07-14")
    assert (len(rig.mailbox.to(BOARD)), rig.alerts()) == (1, [])


def test_an_approved_correction_goes_even_for_a_month_before_the_schedule_began(rig):
    approved(rig, MAY)
    signoff.send(rig.context(), MAY)
    rig.figures(JUNE, {MAY: SEVERE})
    assert (MAY, "revised") in rig.tick()
    signoff.approve(rig.context("head"), MAY)
    rig.tick("2024-07-11")
    assert rig.mailbox.subjects(BOARD) == ["Bulletin 2024-05 r1", "Bulletin 2024-05 r2"]


def test_the_first_recipient_does_not_get_every_edition_of_the_trial(rig):
    rig.configure(recipients=[], schedule={"first_period": MAY})
    approved(rig, MAY)
    approved(rig, JUNE)
    rig.tick()
    rig.configure(recipients=[{"email": BOARD}])
    rig.tick("2024-07-11")
    assert rig.mailbox.subjects(BOARD) == ["Bulletin 2024-06 r1"]
    assert [delivery.state for delivery in signoff.send(rig.context(), MAY)] == ["sent"]


def test_a_trial_with_the_clock_set_back_does_not_start_the_real_schedule(rig):
    rig.tick("2024-01-15")
    events = tick(replace(rig.context(), fixed_time=None))
    assert rig.editions() == {"2023-12/r1": "draft"}
    assert [event.period > JUNE for event in events] == [True]


def test_a_mail_deferred_under_a_clock_that_ran_ahead_does_not_wait_for_that_date(rig):
    approved(rig, JUNE)
    rig.mailbox.at_recipient[BOARD] = ["451 Later"]
    signoff.send(rig.context(now="2034-07-10"), JUNE)
    rig.tick()
    assert len(rig.mailbox.to(BOARD)) == 1


def test_a_reader_whose_language_changes_while_the_mail_waits_still_gets_it(rig):
    rig.configure(report={"languages": ["en", "id"]}, delivery={"approval": False})
    rig.mailbox.at_recipient[BOARD] = ["451 Later"]
    rig.tick()
    rig.configure(recipients=[{"email": BOARD, "language": "id"}])
    rig.tick("2024-07-11")
    (mail,) = rig.mailbox.mails
    assert "bulletin-2024-06-id.pdf" in mail.attachments


def test_switching_approval_on_holds_back_what_was_queued_without_it(rig):
    rig.configure(delivery={"approval": False})
    rig.mailbox.at_recipient[BOARD] = ["451 Later"]
    rig.tick()
    rig.configure(delivery={"approval": True})
    rig.tick("2024-07-14")
    with pytest.raises(RefusedError, match="not approved"):
        signoff.send(rig.context(), JUNE)
    with pytest.raises(RefusedError, match="not approved"):
        signoff.retry(rig.context(), 1, "Once more")
    assert (rig.mailbox.mails, len(rig.alerts())) == ([], 1)
    assert signoff.approve(rig.context("head"), JUNE).approved_by == "head"
    rig.tick("2024-07-15")
    assert len(rig.mailbox.to(BOARD)) == 1


def test_a_former_reader_is_owed_only_the_audience_that_reached_them(rig):
    rig.configure(recipients=[{"email": BOARD}, {"email": DEPUTY, "audience": "anonymous"}])
    edition = approved(rig, JUNE)
    signoff.send(rig.context(), JUNE)
    rig.configure(recipients=[{"email": BOARD}, {"email": DEPUTY, "audience": "full"}])
    rig.mailbox.at_recipient[DEPUTY] = ["451 Later"]
    signoff.send(rig.context(), JUNE)
    rig.configure(recipients=[{"email": BOARD}])
    assert [to.audience for to in advice.former_readers(rig.context(), edition)] == ["anonymous"]
    rig.tick("2024-07-11")
    assert len(rig.mailbox.to(DEPUTY)) == 1


def test_a_stray_draft_does_not_keep_the_sent_revision_from_a_mended_address(rig):
    approved(rig, JUNE)
    signoff.send(rig.context(), JUNE)
    making.regenerate(rig.context(), JUNE, "Only trying")
    rig.configure(recipients=[{"email": BOARD}, {"email": DEPUTY}])
    with pytest.raises(RefusedError, match="--revision 1"):
        signoff.send(rig.context(), JUNE)
    signoff.send(rig.context(), JUNE, revision=1)
    assert rig.mailbox.subjects(BOARD) == rig.mailbox.subjects(DEPUTY) == ["Bulletin 2024-06 r1"]
    signoff.approve(rig.context("head"), JUNE)
    with pytest.raises(RefusedError, match="not r1"):
        signoff.send(rig.context(), JUNE, revision=1)


def test_a_mistyped_bank_is_named_when_the_edition_is_made_and_gets_no_copy(rig):
    rig.table("banks", "bank,name", [["008", "Bank Eight"]])
    rig.table("events", "date,name,bank", [["2023-03", "A run", "GONE"]])
    codes = ("008", "8", "GONE")
    rig.configure(recipients=[{"email": DEPUTY, "audience": f"bank:{code}"} for code in codes])
    made = making.run(rig.context())
    assert made.edition.files.manifest().copies == [["full", "en"], ["bank:008", "en"]]
    assert made.undeliverable == (
        f'{DEPUTY} can be sent nothing: no bank has the code "8". Is "bank:008" meant?',
        f'{DEPUTY} can be sent nothing: no bank has the code "GONE".',
    )


def test_two_banks_never_share_a_folder_on_a_disk_that_ignores_case(rig):
    rig.table("banks", "bank,name", [["ab", "Small"], ["AB", "Large"]])
    rig.configure(recipients=[{"email": DEPUTY, "audience": f"bank:{c}"} for c in ("ab", "AB")])
    with pytest.raises(FailedError, match="differ only in case"):
        making.run(rig.context())


def test_the_operator_is_told_that_a_late_table_has_come_but_cannot_be_read(rig):
    rig.configure(delivery={"operators": [OPERATOR]})
    rig.macro(MAY)
    rig.table("macro-june", "date,inflation", [[JUNE, "high"]])
    rig.tick()
    assert "A file of macro cannot be read" in rig.mailbox.to(OPERATOR)[0].text


def test_a_settings_file_that_a_failed_save_emptied_drops_no_recipient(rig):
    service = Service(rig.workspace)
    rig.write_settings("")
    assert [recipient.email for recipient in service.settings.recipients] == [BOARD]


def test_a_file_managers_litter_makes_no_revision(rig):
    making.run(rig.context())
    rig.workspace.templates.mkdir()
    for name in ("Thumbs.db", "desktop.ini", ".DS_Store", "extra.css~"):
        (rig.workspace.templates / name).write_text("x")
    assert not making.run(rig.context()).new


def test_an_override_that_came_after_the_revision_is_noticed(rig):
    review.set_comment(rig.context(), JUNE, "summary", "Calm.")
    first = making.run(rig.context()).edition
    assert not advice.lacks_latest_review(rig.context(), first)
    review.set_override(rig.context(), JUNE, "overall", "severe", "An outage")
    assert advice.lacks_latest_review(rig.context(), first)
    assert not advice.lacks_latest_review(rig.context(), making.run(rig.context()).edition)


@pytest.mark.parametrize(
    ("days", "promise"), [(-1, "at 2024-07-10 07:00"), (0, "next pass"), (40, "leaves")]
)
def test_what_the_approver_is_promised_is_what_the_scheduler_does(rig, days, promise):
    approved(rig, JUNE)
    context = rig.context(now=dt.datetime(2024, 7, 10, 7) + dt.timedelta(days=days))
    assert promise in advice.next_step(context, find_edition(context.ledger, JUNE))
    tick(context)
    assert len(rig.mailbox.to(BOARD)) == (promise == "next pass")

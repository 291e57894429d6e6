import datetime as dt
import sys
from zoneinfo import ZoneInfo

from reporter.analysis.runner import analyse
from reporter.archive.editions import find_edition, list_editions
from reporter.errors import FailedError
from reporter.service import making, signoff
from reporter.service.calendar import months_between
from reporter.service.status import status
from tests.service.rig import BOARD, GUARDED, OPERATOR, SEVERE

JUNE = "2024-06"


def test_a_first_start_makes_only_the_month_last_due_and_later_catches_up(unattended):
    rig = unattended
    assert rig.tick("2024-04-20") == [("2024-03", "made"), ("2024-03", "sent")]
    assert rig.tick("2024-05-10T06:59") == []
    rig.tick("2024-07-10T07:00")
    months = months_between("2024-03", JUNE)
    assert rig.mailbox.subjects(BOARD) == [f"Bulletin {month} r1" for month in months]
    assert status(rig.context()).next_run == "2024-08-10T07:00:00+00:00"


def test_a_dry_run_says_what_is_due_and_leaves_no_record(unattended):
    assert unattended.tick(dry_run=True) == [(JUNE, "would make"), (JUNE, "would send")]
    assert not unattended.context().ledger.path.exists()
    assert (unattended.folders(), unattended.mailbox.connections) == ([], 0)


def test_a_due_edition_waits_for_a_late_table_and_tells_the_operator_once(unattended):
    rig = unattended
    rig.macro("2024-05")
    assert rig.tick() == rig.tick("2024-07-15") == [(JUNE, "waiting")]
    (alert,) = rig.mailbox.mails
    assert alert.recipients == [OPERATOR]
    assert "Waits for macro" in alert.text
    assert "2024-07-20 07:00" in alert.text
    rig.macro(JUNE)
    assert rig.tick("2024-07-16") == [(JUNE, "made"), (JUNE, "sent")]
    assert not find_edition(rig.context().ledger, JUNE).provisional
    assert rig.alerts() == []


def test_a_late_table_does_not_delay_a_severe_that_the_others_support(unattended):
    rig = unattended
    rig.macro("2024-05")
    rig.figures(JUNE, {JUNE: SEVERE})
    assert rig.tick() == [(JUNE, "made"), (JUNE, "sent")]
    edition = find_edition(rig.context().ledger, JUNE)
    assert (edition.level, edition.provisional) == ("severe", True)


def test_a_month_that_waits_is_not_analysed_again_until_a_file_changes(rig, monkeypatch):
    rig.macro("2024-05")
    rig.tick()
    monkeypatch.delattr("reporter.service.due.analyse_snapshot")
    assert rig.tick("2024-07-11") == [(JUNE, "waiting")]


def test_at_the_cut_off_it_goes_ahead_as_provisional(unattended):
    rig = unattended
    rig.macro("2024-05")
    assert rig.tick("2024-07-20T06:59") == [(JUNE, "waiting")]
    assert rig.tick("2024-07-20T07:00") == [(JUNE, "made"), (JUNE, "sent")]
    assert find_edition(rig.context().ledger, JUNE).provisional
    assert (
        b"late_tables=('macro',)" in rig.mailbox.to(BOARD)[0].attachments["bulletin-2024-06-en.pdf"]
    )
    assert "went ahead" in rig.mailbox.to(OPERATOR)[-1].text


def test_a_table_whose_file_was_taken_away_is_late(rig):
    rig.macro("2024-05")
    rig.tick("2024-06-10T07:00")
    (rig.workspace.data / "macro.csv").unlink()
    assert rig.tick()[-1] == (JUNE, "waiting")


def test_a_blank_edition_is_never_sent_and_data_that_stopped_make_no_more(unattended):
    rig = unattended
    rig.configure(schedule={"first_period": "2024-07"})
    assert rig.tick("2024-12-25") == [("2024-07", "made"), ("2024-08", "waiting")]
    assert rig.mailbox.to(BOARD) == []
    assert any("no model has a level" in alert for alert in rig.alerts())
    assert [period.period for period in status(rig.context(now="2024-10-25")).overdue] == [
        "2024-08",
        "2024-09",
    ]


def test_months_before_the_data_do_not_block_the_rest(rig):
    rig.configure(schedule={"first_period": "2022-12"})
    assert rig.tick("2023-02-11") == [("2022-12", "skipped"), ("2023-01", "made")]


def test_revised_data_gives_a_draft_only_if_a_level_changes_and_never_a_resend(unattended):
    rig = unattended
    rig.tick()
    rig.figures(JUNE, {JUNE: 0.25})
    assert rig.tick("2024-07-11") == []
    rig.figures(JUNE, {JUNE: GUARDED})
    assert rig.tick("2024-07-12") == [(JUNE, "revised")]
    assert rig.tick("2024-07-13") == []
    assert rig.editions() == {"2024-06/r1": "sent", "2024-06/r2": "draft"}
    assert len(rig.mailbox.to(BOARD)) == 1
    assert "corrects an edition that was sent" in rig.mailbox.to(OPERATOR)[0].text
    signoff.approve(rig.context("head"), JUNE)
    rig.tick("2024-07-14")
    assert "normal to guarded" in rig.mailbox.to(BOARD)[1].text


def test_an_approved_edition_that_the_data_have_overtaken_is_not_sent(rig):
    making.run(rig.context())
    signoff.approve(rig.context("head"), JUNE)
    rig.figures(JUNE, {JUNE: SEVERE})
    rig.tick()
    assert rig.editions() == {"2024-06/r1": "superseded", "2024-06/r2": "draft"}
    assert rig.mailbox.mails == []


def test_a_draft_approved_after_the_data_changed_is_checked_too(rig):
    rig.tick("2024-06-11")
    making.run(rig.context())
    rig.figures(JUNE, {JUNE: SEVERE})
    rig.tick("2024-07-01")
    signoff.approve(rig.context("head"), JUNE)
    assert (JUNE, "revised") in rig.tick()
    assert rig.mailbox.mails == []


def test_a_person_can_end_the_wait_by_approving_a_provisional_edition(rig):
    rig.macro("2024-05")
    rig.tick()
    making.run(rig.context(), JUNE)
    signoff.approve(rig.context("head"), JUNE)
    assert rig.tick("2024-07-11") == [(JUNE, "sent")]
    assert (rig.alerts(), status(rig.context()).overdue) == ([], [])


def test_a_stale_draft_is_made_again_when_it_falls_due(unattended):
    making.run(unattended.context())
    unattended.figures(JUNE, {JUNE: GUARDED})
    unattended.tick()
    assert unattended.mailbox.subjects(BOARD) == ["Bulletin 2024-06 r2"]
    assert b"corrects=0" in unattended.mailbox.mails[0].attachments["bulletin-2024-06-en.pdf"]


def test_a_broken_file_or_new_settings_revise_no_issued_edition(unattended):
    rig = unattended
    rig.tick()
    rig.configure(payment_index={"thresholds": [0.05, 0.1, 0.15]})
    rig.figures(JUNE, {JUNE: 0.21})
    assert rig.tick("2024-07-11") == []
    rig.figures(JUNE, {JUNE: "high"})
    assert rig.tick("2024-07-12") == [(JUNE, "not rechecked")]
    assert rig.editions() == {"2024-06/r1": "sent"}
    assert len(rig.mailbox.to(OPERATOR)) == 1


def test_a_severe_draft_alerts_the_operator_until_it_is_approved(rig):
    rig.configure(delivery={"operators": [OPERATOR]})
    rig.figures(JUNE, {JUNE: SEVERE})
    rig.tick()
    rig.tick("2024-07-11")
    (alert,) = rig.mailbox.mails
    assert (alert.recipients, alert.attachments) == ([OPERATOR], {})
    assert "the overall level is severe" in alert.text
    assert "severe" not in alert.message["Subject"]
    signoff.approve(rig.context("head"), JUNE)
    assert rig.alerts() == []


def test_switching_approval_off_does_not_mail_old_drafts(rig):
    rig.configure(schedule={"first_period": "2024-04"})
    rig.tick()
    rig.configure(delivery={"approval": False})
    rig.tick("2024-07-11")
    assert rig.mailbox.subjects(BOARD) == ["Bulletin 2024-06 r1"]


def test_a_failed_build_holds_up_later_months_alerts_without_its_cause_and_is_retried(
    unattended, monkeypatch
):
    def leak(*given):
        raise FailedError("The copy names Bank Rahasia.")

    rig = unattended
    rig.configure(schedule={"first_period": "2024-05"})
    with monkeypatch.context() as patch:
        patch.setattr(sys.modules["reporter.publish.edition"], "publish", leak)
        assert rig.tick() == [("2024-05", "failed")]
    (alert,) = rig.mailbox.mails
    assert "2024-05 could not be made" in alert.text
    assert "Rahasia" not in alert.text
    assert "Rahasia" in status(rig.context()).alerts[0].detail
    assert rig.tick("2024-07-10T07:14") == [("2024-05", "failed")]
    rig.tick("2024-07-10T07:15")
    assert rig.mailbox.subjects(BOARD) == ["Bulletin 2024-05 r1", "Bulletin 2024-06 r1"]
    assert rig.alerts() == []


def test_an_alert_that_could_not_be_mailed_is_mailed_later(unattended):
    rig = unattended
    rig.macro("2024-05")
    rig.mailbox.at_recipient[OPERATOR] = ["451 Busy"]
    rig.tick()
    rig.tick("2024-07-10T07:01")
    assert rig.mailbox.connections == 1
    rig.tick("2024-07-10T07:05")
    assert len(rig.mailbox.to(OPERATOR)) == 1


def test_ten_years_of_ticks_across_clock_changes_make_one_edition_a_month(rig, monkeypatch):
    """02:30 on the last day of the month is skipped in March 2019 and 2024, repeated in 2021."""
    zone, months = ZoneInfo("Europe/Berlin"), months_between("2014-12", "2024-11")
    schedule = {"timezone": zone.key, "day": 31, "time": "02:30", "first_period": months[0]}
    schedule["recheck_months"] = 0
    rig.configure(schedule=schedule, delivery={"approval": False})
    rig.figures(months[-1], first="2014-01")
    # The calendar is on trial, not the models: one reading and one analysis serve every month.
    dataset = making.read_data(rig.context())
    analysis = analyse(dataset, rig.context().settings, months[0])
    monkeypatch.setattr(making, "read_data", lambda context: dataset)
    monkeypatch.setattr("reporter.archive.build.analyse_snapshot", lambda *given: analysis)
    expected = []
    for following in months_between("2015-02", "2025-01"):
        last_day = dt.datetime.fromisoformat(f"{following}-01") - dt.timedelta(days=1)
        midnight = last_day.replace(tzinfo=zone).astimezone(dt.UTC)
        for hours in (2.49, 2.5, 3.5):
            rig.tick(midnight + dt.timedelta(hours=hours))
        expected.append((midnight + dt.timedelta(hours=2.5)).isoformat())
    assert [edition.made_at for edition in list_editions(rig.context().ledger)] == expected
    assert rig.folders() == [f"{month}/r1" for month in months]
    assert rig.mailbox.subjects(BOARD) == [f"Bulletin {month} r1" for month in months]

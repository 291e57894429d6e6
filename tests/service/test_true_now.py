"""What is sent is what is true now, and what waits is not forgotten."""

import pytest

from reporter.analysis.outcome import Override
from reporter.archive.editions import find_edition
from reporter.errors import RefusedError
from reporter.service import attention, making, review, signoff
from reporter.service.status import status
from tests.service.rig import BOARD, DEPUTY, ELEVATE, GUARDED, OPERATOR, SEVERE

MARCH, MAY, JUNE = "2024-03", "2024-05", "2024-06"
HEADER = "date,liquidity,interbank,interconnectedness"


def test_approve_says_what_changed_and_send_holds_a_draft_that_new_data_overtook(rig, reporter):
    reporter("run")
    rig.figures(JUNE, {JUNE: SEVERE})
    rig.configure(recipients=[{"email": BOARD}, {"email": DEPUTY}])
    said = reporter("approve", JUNE).err
    assert "was made: data." in said
    assert "would now be severe, not normal" in said
    assert f"For {DEPUTY} (full, en)" in said
    assert "would now be severe" in reporter("send", JUNE, status=2).err
    reporter("send", JUNE, "--dry-run", status=2)
    assert "2024-06/r1 is held: its overall level" in reporter("status").out
    assert rig.mailbox.mails == []
    reporter("send", JUNE, "--anyway", "--reason", "The new file is wrong")
    assert len(rig.mailbox.mails) == 2
    assert "accepted as it stands" in reporter("log").out


def test_the_scheduler_holds_an_approved_edition_that_new_settings_overtook(rig):
    making.run(rig.context())
    signoff.approve(rig.context("head"), JUNE)
    rig.configure(payment_index={"thresholds": [0.05, 0.1, 0.15]})
    assert rig.tick() == [(JUNE, "held")]
    assert rig.mailbox.mails == []
    assert "would now be severe" in rig.alerts()[0]


def test_changes_that_move_no_level_hold_nothing(rig, reporter):
    reporter("run")
    assert "warning" not in reporter("approve", JUNE).err
    rig.figures("2024-07", {JUNE: 0.21, "2024-07": SEVERE})
    reporter("comment", JUNE, "An afterthought.")
    reporter("send", JUNE)
    assert rig.mailbox.subjects(BOARD) == ["Bulletin 2024-06 r1"]


@pytest.mark.parametrize("deferred", [False, True])
@pytest.mark.parametrize(("text", "cleared"), [("", []), ("Calm.", []), ("Tense.", ["anonymous"])])
def test_a_comment_taken_back_after_approval_is_not_sent(rig, text, cleared, deferred):
    rig.configure(recipients=[{"email": BOARD, "audience": "anonymous"}])
    review.set_comment(rig.context(), JUNE, "summary", "Calm.", cleared=["anonymous"])
    making.run(rig.context())
    signoff.approve(rig.context("head"), JUNE)
    if deferred:
        rig.mailbox.at_recipient[BOARD] = ["451 Later"]
        rig.tick()
    review.set_comment(rig.context(), JUNE, "summary", text, cleared=cleared)
    assert rig.tick("2024-07-11") == [(JUNE, "held")]
    assert rig.mailbox.mails == []
    assert "its comment on summary" in rig.alerts()[0]
    making.run(rig.context())
    signoff.approve(rig.context("head"), JUNE)
    rig.tick("2024-07-12")
    assert (rig.mailbox.subjects(BOARD), rig.alerts()) == (["Bulletin 2024-06 r2"], [])


def test_an_override_lapses_when_the_computed_level_worsens_until_it_is_confirmed(rig, reporter):
    reporter("run")
    reporter("override", JUNE, "guarded", "--reason", "An outage")
    assert reporter("run", "--json")["level"] == "guarded"
    rig.figures(JUNE, {JUNE: ELEVATE})
    made = reporter("run")
    assert "r3: elevate" in made.out
    assert "override of overall has lapsed" in made.err
    reporter("override", JUNE, "guarded", "--reason", "An outage")
    assert reporter("run", "--json")["level"] == "guarded"


@pytest.mark.parametrize(
    ("then", "level", "now", "lapses"),
    [
        ("elevate", "guarded", "elevate", False),
        ("elevate", "guarded", "severe", True),
        ("elevate", "guarded", "normal", False),
        ("elevate", "normal", "no_data", True),
        ("normal", "severe", "elevate", False),
        ("no_data", "normal", "guarded", True),
    ],
)
def test_an_override_lapses_only_if_it_would_hide_something_new(then, level, now, lapses):
    assert Override(JUNE, "overall", level, "Why", computed=then).lapses(now) is lapses


@pytest.mark.parametrize("months", [0, 3])
def test_a_correction_outside_the_recheck_is_an_alert_with_its_level(unattended, months):
    rig = unattended
    rig.configure(schedule={"first_period": MARCH, "recheck_months": months})
    rig.tick()
    rig.figures("2024-07", {MARCH: SEVERE})
    rig.tick("2024-07-11")
    assert "make 2024-03 severe; it was reported as normal" in rig.mailbox.to(OPERATOR)[0].text
    rig.tick("2024-08-10T07:00")
    rig.tick("2024-08-11")
    assert "make 2024-03 severe" in rig.alerts()[0]
    making.regenerate(rig.context(now="2024-08-12"), MARCH, "Corrected")
    signoff.approve(rig.context("head", "2024-08-12"), MARCH)
    rig.tick("2024-08-12")
    assert (rig.mailbox.subjects(BOARD)[-1], rig.alerts()) == ("Bulletin 2024-03 r2", [])


def test_a_correction_of_a_month_seen_only_in_the_heatmap_is_an_alert_too(unattended):
    unattended.tick()
    unattended.figures(JUNE, {MARCH: SEVERE})
    unattended.tick("2024-07-11")
    assert "make 2024-03 severe" in unattended.alerts()[0]


def test_a_correction_in_a_file_that_is_not_read_is_an_alert(unattended):
    rig = unattended
    rig.tick()
    rig.table("corrected-by-SB03", HEADER, [[JUNE, *[SEVERE] * 3]])
    rig.tick("2024-07-11")
    (mail,) = rig.mailbox.to(OPERATOR)
    assert "1 file in data/ is not read" in mail.text
    assert "2024-06 is normal" in mail.text
    assert "SB03" not in mail.text
    assert "corrected-by-SB03.csv" in status(rig.context()).alerts[0].detail


def test_a_correction_that_loses_to_an_older_file_is_an_alert_with_its_level(unattended):
    rig = unattended
    rig.table("payment_components-final", HEADER, [[JUNE, *[0.25] * 3]])
    rig.tick()
    rig.tick("2024-07-11")
    assert rig.alerts() == []
    rig.table("payment_components-corrected", HEADER, [[JUNE, *[SEVERE] * 3]])
    rig.tick("2024-07-12")
    assert "2024-06 would be severe, not normal" in rig.mailbox.to(OPERATOR)[0].text


def test_an_unapproved_draft_is_recalled_each_week_until_someone_acts(rig, reporter):
    rig.configure(delivery={"operators": [OPERATOR]})
    rig.figures("2024-07")
    for day in ("07-10T07:00", "07-14", "07-20", "07-21", "07-22", "08-11"):
        rig.tick(f"2024-{day}")
    mails = rig.mailbox.to(OPERATOR)
    assert ["2024-06/r1 waits" in mail.text for mail in mails] == [True] * 3
    assert len({mail.message["Message-ID"] for mail in mails}) == 3
    (alert,) = status(rig.context()).alerts
    reporter("dismiss", str(alert.id), "--reason", "July replaces it")
    rig.tick("2024-08-12")
    assert rig.alerts() == []
    assert find_edition(rig.context().ledger, JUNE).state == "draft"


def test_data_that_stop_are_recalled_each_week_and_cannot_be_dismissed(unattended):
    rig = unattended
    rig.figures("2024-04")
    for day in ("07-11", "07-17", "07-18", "08-20"):
        rig.tick(f"2024-{day}")
    assert ["2024-06 is late" in mail.text for mail in rig.mailbox.to(OPERATOR)] == [True] * 3
    with pytest.raises(RefusedError, match="cause is mended"):
        attention.dismiss_alert(rig.context(), status(rig.context()).alerts[0].id, "Tired of it")


def test_a_held_draft_goes_by_itself_once_the_data_are_mended(unattended):
    rig = unattended
    rig.figures(MAY)
    rig.tick("2024-07-21")
    assert rig.mailbox.to(BOARD) == []
    rig.figures(JUNE, {JUNE: GUARDED})
    rig.tick("2024-07-22")
    assert (rig.mailbox.subjects(BOARD), rig.alerts()) == (["Bulletin 2024-06 r2"], [])

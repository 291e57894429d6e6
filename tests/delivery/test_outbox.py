import pytest

from reporter.errors import RefusedError
from reporter.service import making, signoff
from tests.service.rig import BOARD, DEPUTY

JUNE = "2024-06"


@pytest.fixture
def ready(rig):
    rig.configure(delivery={"approval": False})
    return rig


def states(rig):
    return [delivery.state for delivery in rig.deliveries()]


def test_deferrals_wait_twice_as_long_each_time_and_end_in_failure(ready):
    ready.configure(delivery={"max_attempts": 4})
    ready.mailbox.at_recipient[BOARD] = ["451 Later"] * 9
    tried = []
    for minute in (0, 4, 5, 14, 15, 34, 35, 59):
        ready.tick(f"2024-07-10T07:{minute:02}")
        tried.append(ready.mailbox.connections)
    assert tried == [1, 1, 2, 2, 3, 3, 4, 4]
    assert (states(ready), ready.editions()) == (["failed"], {"2024-06/r1": "approved"})
    signoff.dismiss(ready.context(), 1, "Handed over on paper")
    assert (states(ready), ready.alerts()) == (["failed"], [])


def test_a_wrong_password_is_tried_once_for_all_and_loses_no_mail(ready):
    ready.configure(recipients=[{"email": BOARD}, {"email": DEPUTY}])
    right = ready.mailbox.password_file.read_text()
    ready.mailbox.password_file.write_text("wrong")
    ready.tick()
    assert (ready.mailbox.connections, states(ready)) == (1, ["pending"] * 2)
    assert ready.alerts() == ["The mail server cannot be used."]
    ready.mailbox.password_file.write_text(right)
    ready.tick("2024-07-10T07:05")
    assert (states(ready), ready.alerts()) == (["sent"] * 2, [])


def test_under_the_resend_policy_an_unknown_mail_goes_again_with_the_same_id(ready):
    ready.configure(delivery={"after_unknown": "resend"})
    ready.configure(recipients=[{"email": BOARD}, {"email": DEPUTY}])
    ready.mailbox.at_data[BOARD] = ["drop"]
    ready.tick()
    ready.tick("2024-07-10T07:05")
    first, other, second = (mail.message["Message-ID"] for mail in ready.mailbox.mails)
    assert first == second != other
    assert "unknown" in [action.action for action in ready.context().ledger.actions()]


def test_a_mail_that_may_have_arrived_makes_the_next_revision_a_correction(ready):
    ready.configure(delivery={"after_unknown": "resend"})
    ready.mailbox.at_data[BOARD] = ["drop"]
    ready.tick()
    assert making.regenerate(ready.context(), JUNE, "Why").edition.files.manifest().corrects == 1
    ready.tick("2024-07-11")
    assert len(ready.mailbox.mails) == 1


def test_too_large_a_mail_is_an_error_and_goes_whole_once_allowed(ready):
    ready.configure(smtp={"max_megabytes": 0.006})
    ready.tick()
    assert (states(ready), ready.mailbox.connections) == (["failed"], 0)
    assert "max_megabytes" in ready.deliveries()[0].detail
    ready.configure(smtp={"max_megabytes": 1})
    signoff.send(ready.context(), JUNE)
    assert len(ready.mailbox.mails[0].attachments) == 2


def test_each_address_gets_its_own_copy_once_and_only_in_an_allowed_domain(ready):
    listed = [{"email": BOARD}, {"email": BOARD.upper()}, {"email": "press@example.com"}]
    banks = [{"email": DEPUTY, "audience": audience} for audience in ("bank:../B", "bank:TYPO")]
    ready.table("banks", "bank,name", [["../B", "Bank B"]])
    ready.configure(recipients=[*listed, *banks])
    ready.configure(delivery={"allowed_domains": ["Example.org"]})
    ready.tick()
    assert states(ready) == ["sent", "failed", "sent", "failed"]
    copies = [
        mail.attachments["heatmap-2024-06-en.xlsx"].split()[1] for mail in ready.mailbox.mails
    ]
    assert copies == [b"full", b"bank:../B"]


def test_a_deferred_mail_is_checked_again_before_it_goes(ready):
    ready.configure(recipients=[{"email": BOARD}, {"email": DEPUTY}])
    ready.mailbox.at_recipient = {BOARD: ["451 Later"], DEPUTY: ["451 Later"]}
    ready.tick()
    next(ready.workspace.outputs.rglob("*.pdf")).write_text("other")
    ready.configure(recipients=[{"email": BOARD}, {"email": DEPUTY, "audience": "anonymous"}])
    ready.tick("2024-07-11")
    assert (states(ready), ready.mailbox.mails) == (["failed", "cancelled", "failed"], [])


def test_a_correction_cancels_the_mail_that_still_waits(ready):
    ready.configure(recipients=[{"email": BOARD}, {"email": DEPUTY}])
    ready.mailbox.at_recipient[DEPUTY] = ["451 Later"]
    ready.tick()
    making.regenerate(ready.context(), JUNE, "A wrong figure")
    signoff.send(ready.context(), JUNE)
    ready.tick("2024-07-11")
    assert ready.mailbox.subjects(DEPUTY) == ["Bulletin 2024-06 r2"]
    with pytest.raises(RefusedError, match="cancelled"):
        signoff.retry(ready.context(), 2, "Why")


def test_a_new_recipient_gets_a_sent_edition_only_when_a_person_sends_it(ready):
    ready.tick()
    late = {"email": "late@example.org", "audience": "anonymous"}
    ready.configure(recipients=[{"email": BOARD}, {"email": DEPUTY}, late])
    assert ready.tick("2024-07-11") == []
    sent = signoff.send(ready.context(), JUNE)
    assert [delivery.state for delivery in sent] == ["sent", "sent", "failed"]
    assert "reporter run" in sent[-1].detail


def test_a_shared_folder_gets_its_audiences_files_once_it_is_mounted(ready, tmp_path):
    share = tmp_path / "share"
    folders = [{"path": str(share), "audience": "anonymous"}]
    ready.configure(recipients=[], delivery={"folders": folders})
    ready.tick()
    assert (states(ready), share.exists()) == (["pending"], False)
    assert ready.alerts() == []
    for hour in (8, 9, 10):
        ready.tick(f"2024-07-10T{hour:02}:00")
    assert any("has not arrived" in alert for alert in ready.alerts())
    share.mkdir()
    ready.tick("2024-07-11")
    assert sorted(path.relative_to(share).as_posix() for path in share.rglob("*.*")) == [
        "2024-06/r1/anonymous/bulletin-2024-06-en.pdf",
        "2024-06/r1/anonymous/heatmap-2024-06-en.xlsx",
    ]
    assert ready.alerts() == []

from dataclasses import replace

import pytest

from reporter.analysis.models import MODELS
from reporter.errors import FailedError, RefusedError
from reporter.service import making, review, signoff
from tests.service.rig import BOARD, DEPUTY, ELEVATE, SEVERE

JUNE = "2024-06"


def copy(rig):
    made = making.run(rig.context(), JUNE)
    signoff.approve(rig.context("head"), JUNE)
    signoff.send(rig.context("head"), JUNE)
    return made.edition


def test_nothing_leaves_unapproved_and_an_approved_edition_leaves_once(rig):
    edition = making.run(rig.context()).edition
    with pytest.raises(RefusedError, match="not approved"):
        signoff.send(rig.context(), JUNE)
    rig.tick()
    assert rig.mailbox.connections == 0
    assert signoff.approve(rig.context("head"), JUNE).state == "approved"
    for _ in range(2):
        signoff.send(rig.context(), JUNE)
        rig.tick()
    (mail,) = rig.mailbox.mails
    documents = [*edition.folder.glob("full/*.pdf"), *edition.folder.glob("full/heatmap*.xlsx")]
    assert mail.attachments == {path.name: path.read_bytes() for path in documents}
    assert mail.message.get_body(("html",)).get_content() == "<p>Summary</p>"
    assert (mail.recipients, mail.text) == ([BOARD], "Summary")
    assert rig.editions() == {"2024-06/r1": "sent"}


def test_approval_does_not_pass_to_the_next_revision(rig):
    making.run(rig.context())
    signoff.approve(rig.context("head"), JUNE)
    making.regenerate(rig.context(), JUNE, "Second thoughts")
    with pytest.raises(RefusedError, match="r2 is not approved"):
        signoff.send(rig.context(), JUNE)
    with pytest.raises(RefusedError, match="followed by"):
        signoff.approve(rig.context("head"), JUNE, revision=1)
    rig.tick()
    assert rig.mailbox.mails == []


def test_the_second_person_is_neither_the_maker_nor_a_writer(rig):
    rig.configure(delivery={"second_person": True})
    making.run(rig.context("maker"))
    review.set_comment(rig.context("writer"), JUNE, "summary", "Calm.")
    review.set_override(rig.context("judge"), JUNE, "overall", "guarded", "An outage")
    making.run(rig.context("maker"))
    for who in ("maker", "Maker", "writer", "judge"):
        with pytest.raises(RefusedError, match="someone else"):
            signoff.approve(rig.context(who), JUNE)
    assert signoff.approve(rig.context("head"), JUNE).approved_by == "head"


def test_a_failed_model_holds_the_edition_even_with_approval_off(rig, monkeypatch):
    rig.configure(delivery={"approval": False})
    with monkeypatch.context() as patch:
        patch.setitem(
            MODELS, "payment_index", replace(MODELS["payment_index"], run=lambda inputs: 1 / 0)
        )
        rig.tick()
    with pytest.raises(RefusedError, match="held for a person"):
        signoff.send(rig.context(), JUNE)
    assert rig.mailbox.mails == []
    assert rig.alerts() == ["2024-06/r1 waits for a person: a model failed (payment_index)."]
    making.regenerate(rig.context(), JUNE, "The fault has passed")
    rig.tick()
    assert (rig.mailbox.subjects(BOARD), rig.alerts()) == (["Bulletin 2024-06 r2"], [])


@pytest.mark.parametrize(
    "name", ["full/bulletin-2024-06-en.pdf", "tables/levels.csv", "manifest.json"]
)
def test_a_file_altered_after_approval_stops_the_edition(rig, name):
    file = making.run(rig.context()).edition.folder / name
    signoff.approve(rig.context("head"), JUNE)
    issued = file.read_bytes()
    file.write_bytes(issued + b" ")
    with pytest.raises(FailedError, match="has been altered"):
        signoff.send(rig.context(), JUNE)
    assert (JUNE, "not sent") in rig.tick()
    assert rig.mailbox.mails == []
    assert any("was not sent" in alert for alert in rig.alerts())
    file.write_bytes(issued)
    rig.tick("2024-07-10T08:00")
    assert (len(rig.mailbox.mails), rig.alerts()) == (1, [])


def test_an_altered_draft_cannot_be_approved_or_sent_by_the_scheduler(rig):
    rig.configure(delivery={"approval": False})
    next(making.run(rig.context()).edition.folder.rglob("heatmap*.xlsx")).write_text("other")
    with pytest.raises(FailedError, match="has been altered"):
        signoff.approve(rig.context("head"), JUNE)
    rig.tick()
    assert (rig.mailbox.mails, rig.editions()) == ([], {"2024-06/r1": "draft"})


def test_a_correction_goes_to_the_first_recipients_and_says_what_changed_for_them(rig):
    gone = "former@example.org"
    rig.configure(
        recipients=[{"email": BOARD}, {"email": DEPUTY, "language": "id"}, {"email": gone}]
    )
    copy(rig)
    rig.configure(recipients=[{"email": BOARD, "audience": "anonymous"}])
    rig.configure(delivery={"withdrawn": [gone]})
    rig.figures(JUNE, {JUNE: ELEVATE})
    making.run(rig.context())
    rig.figures(JUNE, {JUNE: SEVERE})
    assert list(rig.editions().values()) == ["sent", "draft"]
    copy(rig)
    correction = rig.mailbox.to(DEPUTY)[1]
    assert "2024-06 overall: normal to severe" in correction.text
    assert "bulletin-2024-06-id.pdf" in correction.attachments
    assert b"corrects=1" in correction.attachments["bulletin-2024-06-id.pdf"]
    _, narrowed = rig.mailbox.to(BOARD)
    assert narrowed.attachments["bulletin-2024-06-en.pdf"].startswith(b"PDF anonymous")
    assert len(rig.mailbox.to(gone)) == 1
    assert list(rig.editions().values()) == ["superseded", "superseded", "sent"]


def test_every_action_is_logged_with_who_when_and_why(rig):
    making.regenerate(rig.context("maker"), JUNE, "First\nissue")
    signoff.approve(rig.context("head", "2024-07-11T09:30+07:00"), JUNE, reason="Read in full")
    signoff.send(rig.context("clerk", "2024-07-12"), JUNE)
    assert [(a.who, a.action, a.at[:16], a.why) for a in rig.context().ledger.actions(JUNE)] == [
        ("maker", "made", "2024-07-10T07:00", "First issue"),
        ("head", "approved", "2024-07-11T02:30", "Read in full"),
        ("clerk", "sent", "2024-07-12T00:00", ""),
    ]


def test_nothing_before_the_first_period_is_sent(rig):
    rig.configure(schedule={"first_period": "2024-07"})
    with pytest.raises(RefusedError, match="first_period"):
        copy(rig)
    assert rig.tick() == []


def test_a_dry_run_finds_the_objections_and_touches_nothing(rig):
    rig.configure(recipients=[{"email": BOARD}, {"email": "press@example.com"}])
    rig.configure(delivery={"approval": False, "allowed_domains": ["example.org"]})
    making.run(rig.context())
    before = rig.context().ledger.path.read_bytes()
    _, objections = signoff.preview_send(rig.context(), JUNE)
    assert [bool(why) for why in objections.values()] == [False, True]
    assert (rig.mailbox.connections, rig.context().ledger.path.read_bytes()) == (0, before)


def test_a_test_mail_takes_the_real_way_and_obeys_the_allowed_domains(rig):
    rig.configure(delivery={"allowed_domains": ["example.org"]})
    signoff.send_test_mail(rig.context(), DEPUTY)
    with pytest.raises(FailedError, match="allowed_domains"):
        signoff.send_test_mail(rig.context(), "a@example.org.example.com")
    with pytest.raises(RefusedError):
        signoff.send_test_mail(rig.context(), f"{DEPUTY}\r\nBcc: {BOARD}")
    assert [mail.recipients for mail in rig.mailbox.mails] == [[DEPUTY]]

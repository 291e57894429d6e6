"""Regenerating, comparing, reviewing and sending, by the forms that the pages offer."""

import pytest

from reporter.archive.editions import find_edition, list_editions
from reporter.errors import RefusedError
from reporter.language import Language
from reporter.messages import Message
from reporter.service import attention, corrections, jobs, making, review, signoff
from reporter.service.what_if import list_what_ifs
from tests.console.visiting import BOARD, PERIOD, SEVERE, components

REVIEW = f"/review/{PERIOD}"
SCALE = "payment_index.thresholds"


def editions(site):
    return {str(edition): edition.state for edition in list_editions(site.context.ledger)}


def test_a_double_click_makes_one_revision_and_shows_what_changed_and_why(site):
    (site.workspace.data / "payment_components-new.csv").write_text(components({PERIOD: SEVERE}))
    analyst = site.visitor("analyst")
    form = analyst.open("/regenerate")
    first, second = (analyst.submit(form, "/regenerate", period=PERIOD, reason="x") for _ in "12")
    assert first.path == second.path and "queued" in first.text
    site.work()
    assert editions(site) == {"2024-06/r1": "superseded", "2024-06/r2": "draft"}
    assert "The whole system Payment system normal severe" in analyst.open(first.path).text
    compared = analyst.open("/compare?before=2024-06/r1&after=2024-06/r2")
    job = analyst.submit(compared, "/compare")
    site.work()
    text = analyst.open(job.path).text
    assert "Payment system normal severe revised data" in text
    assert "Parts of the payment index 0 3 0" in text


def test_two_months_are_compared_on_their_own_levels_in_either_order(site):
    making.run(site.context, "2024-05")
    viewer = site.visitor("viewer")
    for query in ("before=2024-05/r1&after=2024-06/r1", "before=2024-06/r1&after=2024-05/r1"):
        text = viewer.open(f"/compare?{query}").text
        assert "Payment system guarded normal" in text and "Earlier months" not in text


def test_the_queue_is_limited_and_a_refused_form_keeps_what_was_typed(site):
    site.configure(schedule={"queue_length": 1})
    analyst = site.visitor("analyst")
    for reason in ("first", "second"):
        page = analyst.submit(
            analyst.open("/regenerate"), "/regenerate", period=PERIOD, reason=reason
        )
    assert (page.status, page.form("/regenerate")[1]["reason"]) == (422, ["second"])
    assert len(jobs.list_jobs(site.context)) == 1


def test_a_failed_job_says_why(site):
    analyst = site.visitor("analyst")
    page = analyst.submit(analyst.open("/regenerate"), "/regenerate", period="2020-01", reason="x")
    jobs.finish(
        site.context, jobs.start_next(site.context), error=Message("The data run from 2023-01.")
    )
    assert "That was not done. The data run from 2023-01." in analyst.open(page.path).text


def test_a_refusal_and_a_failed_job_are_explained_in_the_readers_language(site):
    analyst = site.visitor("analyst")
    page = analyst.submit(analyst.open("/regenerate"), "/regenerate", period="2020-01", reason="x")
    with pytest.raises(RefusedError) as refusal:
        find_edition(site.context.ledger, "2020-01")
    jobs.finish(site.context, jobs.start_next(site.context), error=refusal.value.message)
    indonesian = Language("id").say(refusal.value.message)
    assert indonesian != str(refusal.value)
    for address in (page.path, "/review/2020-01"):
        for code, said in (("id", indonesian), ("en", str(refusal.value))):
            text = analyst.open(f"{address}?lang={code}").text
            assert said.partition(". ")[0] in text and "--period" not in text


def test_a_what_if_is_marked_changes_only_what_was_changed_and_is_no_edition(site):
    approver, settings = site.visitor("approver"), site.workspace.settings_file.read_text()
    typed = {"period": PERIOD, "question": "Stricter?", SCALE: ["0.1", "0.15", "0.2"], "car": "-4"}
    job = approver.submit(approver.open("/regenerate"), "/what-if", **typed)
    site.work()
    (made,) = list_what_ifs(site.context)
    assert made.changes == {
        "payment_index": {"thresholds": [0.1, 0.15, 0.2]},
        "stress_test": {"scenarios": {"macro": {"car": -4}}},
    }
    assert "Payment system normal severe" in approver.open(job.path).text
    for address in (job.path, f"/editions/{made.name}", f"/editions/{made.name}/heatmap"):
        page = approver.open(address)
        assert "What-if: not for issue" in page.text and REVIEW not in page.html
    assert editions(site) == {"2024-06/r1": "draft"}
    assert "Overall level Normal" in approver.open("/").text
    assert site.workspace.settings_file.read_text() == settings


@pytest.mark.parametrize(
    ("typed", "cause"),
    [
        ({}, "Change a shock"),
        ({SCALE: ["0.5", "0.4", "0.6"]}, "must rise"),
        ({"car": "nan"}, "must be a number"),
        ({"settings": "[delivery]\napproval = false"}, "A what-if changes settings of"),
        ({"settings": "[covar"}, "TOML"),
        ({"settings": "stress_test = 1", "car": "-4"}, "must be a table"),
    ],
)
def test_an_impossible_what_if_is_refused_before_it_is_queued(site, typed, cause):
    analyst = site.visitor("analyst")
    page = analyst.submit(
        analyst.open("/regenerate"), "/what-if", period=PERIOD, question="x", **typed
    )
    assert (page.status, cause in page.text, jobs.list_jobs(site.context)) == (422, True, [])


def test_a_comment_stays_text_and_is_cleared_for_nobody_unless_ticked(site):
    analyst, text = site.visitor("analyst"), "<script>x</script> & **more**"
    page = analyst.submit(analyst.open(REVIEW), "/comment", section="summary", text=text)
    assert text in page.text and "<script>x" not in page.html
    again = analyst.submit(page, "/comment", section="summary", text="Another")
    assert again.status == 422 and ">Another</textarea>" in again.html
    (comment,) = review.comments(site.context, PERIOD)
    assert (comment.text, comment.author, comment.cleared) == (text, "analyst", ())
    action, fields = next(form for form in page.forms if "section" in form[1])
    analyst.client.post(action, data=fields | {"text": "Mended", "cleared": "anonymous"})
    assert review.comments(site.context, PERIOD)[0].cleared == ("anonymous",)
    action, fields = next(form for form in analyst.open(REVIEW).forms if "section" in form[1])
    analyst.client.post(action, data=fields | {"text": "Mended", "remove": ""})
    assert not review.comments(site.context, PERIOD)


def test_a_revision_that_lacks_an_override_is_not_approved_unawares(site):
    analyst, approver = site.visitor("analyst"), site.visitor("approver")
    read = approver.open(REVIEW)
    typed = {"model": "payment_index", "level": "elevate", "reason": "Outage on the 28th"}
    page = analyst.submit(analyst.open(REVIEW), "/override", **typed)
    assert "are not in its files" in page.text
    assert "lacks the month’s latest" in approver.submit(read, "/approve").text
    analyst.submit(page, "/regenerate", reason="Override")
    site.work()
    assert "has been followed by" in approver.submit(read, "/approve", anyway="on").text
    level = analyst.open(f"/editions/{PERIOD}/r2/levels/{PERIOD}/payment_index").text
    assert "analyst set this level; the computed one is normal . Reason: Outage" in level
    assert ">E*</a>" in analyst.open("/").html
    assert "Payment system, System: elevate" in analyst.open(f"/editions/{PERIOD}/r2").text
    approver.submit(approver.open(REVIEW), "/approve")
    assert editions(site) == {"2024-06/r1": "superseded", "2024-06/r2": "approved"}


def test_nothing_is_sent_unapproved_and_a_failed_delivery_can_be_retried(site, mailbox):
    site.configure(delivery={"smtp": mailbox.settings})
    mailbox.at_recipient[BOARD] = ["550 No such user"]
    approver = site.visitor("approver")
    early = approver.client.post(f"{REVIEW}/r1/send", data=approver.csrf() | {"key": "early"})
    assert (early.status_code, jobs.list_jobs(site.context)) == (422, [])
    job = approver.submit(approver.submit(approver.open(REVIEW), "/approve"), "/send")
    site.work()
    assert f"{BOARD} failed" in approver.open(job.path).text
    assert f"{REVIEW}#deliveries" in approver.open("/").links()
    job = approver.submit(approver.open(REVIEW), "/retry", reason="Mailbox restored")
    site.work()
    assert f"{BOARD} sent" in approver.open(job.path).text
    assert len(mailbox.to(BOARD)) == 1
    assert "Nothing waits" in approver.open("/").text


def test_an_edition_can_be_reproduced(site):
    analyst = site.visitor("analyst")
    job = analyst.submit(analyst.open(f"/editions/{PERIOD}/r1"), "/reproduce")
    site.work()
    assert "The rebuilt files are identical." in analyst.open(job.path).text


def test_an_edition_that_is_out_of_date_can_be_sent_as_it_stands(site, tmp_path):
    site.configure(recipients=[], delivery={"folders": [{"path": str(tmp_path)}]})
    (site.workspace.data / "payment_components-new.csv").write_text(components({PERIOD: SEVERE}))
    approver = site.visitor("approver")
    assert "Files or settings have changed" in approver.open(REVIEW).text
    approver.submit(approver.open(REVIEW), "/approve")
    with pytest.raises(RefusedError):
        signoff.send(site.context, PERIOD)
    page = approver.open(REVIEW)
    assert "would now be severe, not normal" in page.text
    approver.submit(page, "/send", anyway="1", reason="The new file is wrong")
    site.work()
    assert editions(site) == {"2024-06/r1": "sent"}


def test_an_alert_is_shown_in_the_readers_language_until_an_approver_dismisses_it(site):
    summary = Message(corrections.REVISED, {"month": PERIOD, "before": "normal", "after": "severe"})
    attention.warn_operator(site.context, "revised", PERIOD, summary)
    approver = site.visitor("approver")
    page = approver.open("/?lang=id")
    assert "Revisi data membuat Juni 2024" in page.text
    assert "Revisi data" not in approver.submit(page, "/dismiss", reason="Known").text

import pytest

from reporter.errors import RefusedError
from reporter.service import daemon, jobs, signoff
from tests.service.rig import BOARD, SEVERE

REQUEST = {"period": "2024-06", "reason": "Corrected return"}


def done(rig, kind, **arguments):
    context = rig.context()
    jobs.submit(context, f"key {len(jobs.list_jobs(context))}", kind, arguments)
    job = jobs.start_next(context)
    jobs.finish(context, job, jobs.perform(context, job))
    return jobs.find_job(context, job.id).result


def test_a_double_click_is_one_job_and_a_key_serves_one_request(rig):
    first, second = (jobs.submit(rig.context(), "click", "regenerate", REQUEST) for _ in range(2))
    assert first == second
    with pytest.raises(RefusedError, match="another request"):
        jobs.submit(rig.context("other"), "click", "regenerate", REQUEST)


def test_the_queue_is_bounded(rig):
    rig.configure(schedule={"queue_length": 2})
    for key in "ab":
        jobs.submit(rig.context(), key, "run", {})
    with pytest.raises(RefusedError, match="2 jobs are waiting"):
        jobs.submit(rig.context(), "c", "run", {})
    jobs.finish(rig.context(), jobs.start_next(rig.context()))
    assert jobs.submit(rig.context(), "c", "run", {}).state == "queued"


@pytest.mark.parametrize(
    ("kind", "arguments"),
    [("erase", {}), ("regenerate", {"period": "2024-06"}), ("send", {"period": "June"})],
)
def test_a_malformed_request_is_not_queued(rig, kind, arguments):
    with pytest.raises(RefusedError):
        jobs.submit(rig.context(), "key", kind, arguments)


def test_a_job_that_keeps_stopping_the_service_gives_way(rig):
    first, second = (jobs.submit(rig.context(), key, "run", {}) for key in "ab")
    assert [jobs.start_next(rig.context()).id for _ in range(4)] == [first.id] * 3 + [second.id]
    assert jobs.find_job(rig.context(), first.id).state == "failed"


def test_every_kind_of_job_gives_its_result(rig):
    assert done(rig, "run") == {"period": "2024-06", "revision": 1, "new": True}
    rig.figures("2024-06", {"2024-06": SEVERE})
    assert done(rig, "regenerate", **REQUEST)["revision"] == 2
    compared = done(rig, "compare", before="2024-06/r1", after="2024-06/r2")
    assert compared["levels"][0]["causes"] == ["revised data"]
    assert done(rig, "reproduce", period="2024-06", revision=1)["verdict"] == "identical"
    changes = {"payment_index": {"thresholds": [0.7, 0.8, 0.9]}}
    assert done(rig, "what_if", changes=changes, **REQUEST)["level"] == "guarded"
    signoff.approve(rig.context("head"), "2024-06")
    with pytest.raises(RefusedError, match="not r1"):
        signoff.send(rig.context(), "2024-06", revision=1)
    rig.mailbox.at_recipient[BOARD] = ["550 No"]
    (delivery,) = done(rig, "send", period="2024-06", revision=2)["deliveries"]
    assert done(rig, "retry", delivery=delivery["id"], reason="Mended")["state"] == "sent"


def test_a_scheduler_that_has_made_no_pass_for_too_long_is_unhealthy(rig, monkeypatch):
    service, started = daemon.Service(rig.workspace), daemon.time.monotonic()
    for minutes, trouble in ((62, ""), (64, "The scheduler is stuck.")):
        with monkeypatch.context() as patch:
            patch.setattr(daemon.time, "monotonic", lambda m=minutes: started + m * 60)
            assert service.trouble() == trouble


def test_a_settings_file_that_vanishes_does_not_bring_back_the_defaults(rig):
    service = daemon.Service(rig.workspace)
    rig.workspace.settings_file.unlink()
    assert service.settings.recipients[0].email == BOARD

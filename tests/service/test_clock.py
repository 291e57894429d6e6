"""A clock that is set back or forward, or was once wrong, stops nothing."""

import datetime as dt
import threading
from contextlib import nullcontext
from types import SimpleNamespace

import pytest
from apscheduler.schedulers import base

from reporter.errors import FailedError
from reporter.service import accounts, daemon, due, signoff, waker
from tests.service.rig import BOARD, OPERATOR, SEVERE

FUTURE = "2030-01-10T07:00"


@pytest.mark.parametrize("hours", [-1, 50_000])
def test_workers_are_still_woken_after_the_clock_is_set(monkeypatch, hours):
    class Clock(dt.datetime):
        step = dt.timedelta()

        @classmethod
        def now(cls, zone=None):
            return dt.datetime.now(zone) + cls.step

    monkeypatch.setattr(base, "datetime", Clock)
    monkeypatch.setattr(waker, "dt", SimpleNamespace(datetime=Clock, UTC=dt.UTC))
    calls = threading.Semaphore(0)
    with waker.waking(calls.release):
        assert calls.acquire(timeout=60)
        Clock.step = dt.timedelta(hours=hours)
        assert all(calls.acquire(timeout=60) for _ in range(3))


def test_a_service_that_is_no_longer_woken_is_unhealthy_within_a_minute(rig, monkeypatch):
    monkeypatch.setattr(waker, "waking", lambda *workers: nullcontext())
    service = daemon.Service(rig.workspace)
    with service.running():
        assert service.trouble() == ""
        later = daemon.time.monotonic() + 60
        monkeypatch.setattr(daemon.time, "monotonic", lambda: later)
        assert service.trouble() == "The scheduler is stuck."


def test_alert_mail_that_was_deferred_in_the_future_goes_now(rig):
    rig.configure(schedule={"first_period": "2024-06"}, delivery={"operators": [OPERATOR]})
    rig.figures("2024-06", {"2024-06": SEVERE})
    rig.mailbox.at_recipient[OPERATOR] = ["451 Later"] * 2
    rig.tick(FUTURE)
    rig.tick("2024-07-10T07:00")
    rig.tick("2024-07-10T07:04")
    assert (rig.mailbox.at_recipient[OPERATOR], rig.mailbox.mails) == ([], [])
    rig.tick("2024-07-10T07:05")
    assert len(rig.mailbox.to(OPERATOR)) == 1


def test_an_alert_that_was_raised_in_the_future_is_still_recalled_each_week(rig):
    rig.configure(schedule={"first_period": "2024-06"}, delivery={"operators": [OPERATOR]})
    rig.figures("2024-04")
    mailed = []
    for now in (FUTURE, "2024-07-11", "2024-07-17", "2024-07-18"):
        rig.tick(now)
        mailed.append(len(rig.mailbox.to(OPERATOR)))
    assert mailed == [1, 1, 1, 2]


def test_a_login_that_was_made_in_the_future_is_over_and_stays_over(rig):
    first, future = accounts.User("first", "approver"), rig.context(now=FUTURE)
    early = accounts.start_login(future, None, hours=8)
    assert accounts.user_with_login(future, early, first) == first
    assert accounts.user_with_login(rig.context(), early, first) is None
    today = accounts.start_login(rig.context(), None, hours=8)
    assert accounts.user_with_login(rig.context(), today, first) == first
    assert accounts.user_with_login(future, early, first) is None


def broken(*arguments):
    raise FailedError("Broken.")


def test_a_build_that_failed_in_the_future_is_tried_again_now(rig, monkeypatch):
    rig.configure(schedule={"first_period": "2024-06"})
    with monkeypatch.context() as patch:
        patch.setattr(due, "make_due", broken)
        assert rig.tick(FUTURE) == [("2024-06", "failed")]
    assert rig.tick() == [("2024-06", "made")]


def test_a_recheck_that_failed_in_the_future_is_tried_again_now(rig, monkeypatch):
    rig.tick()
    rig.figures("2024-06", {"2024-06": SEVERE})
    with monkeypatch.context() as patch:
        patch.setattr(due, "levels_revised", broken)
        assert ("2024-06", "not rechecked") in rig.tick(FUTURE)
    assert rig.tick() == [("2024-06", "revised")]


def test_a_mail_that_was_deferred_in_the_future_goes_now(rig):
    rig.tick()
    signoff.approve(rig.context(), "2024-06")
    rig.mailbox.at_recipient[BOARD] = ["451 Later"]
    assert ("2024-06", "deferred") in rig.tick(FUTURE)
    assert rig.tick() == [("2024-06", "sent")]


def test_a_draft_that_was_made_in_the_future_still_becomes_overdue(rig):
    rig.configure(schedule={"first_period": "2024-06"})
    rig.tick(FUTURE)
    rig.tick("2024-07-14T07:00")
    assert any("overdue" in alert for alert in rig.alerts())


def test_a_schedule_that_starts_in_the_future_raises_an_alert(rig):
    rig.tick(FUTURE)
    rig.tick()
    assert ["2029-12" in alert for alert in rig.alerts()] == [True]
    rig.configure(schedule={"first_period": "2024-06"})
    assert (rig.tick(), rig.alerts()) == ([("2024-06", "made")], [])

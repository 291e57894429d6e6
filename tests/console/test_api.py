import hashlib

import pytest

from reporter.service import accounts, jobs

REGENERATE = "/api/v1/editions/2024-06/regenerate"


def test_a_scheduler_can_regenerate_once_follow_the_job_and_fetch_the_files(site):
    client, headers = site.app.test_client(), site.bearer("analyst") | {"Idempotency-Key": "june"}

    def get(url):
        return client.get(url, headers=headers)

    first, second = (client.post(REGENERATE, json={"reason": "x"}, headers=headers) for _ in "12")
    assert (first.status_code, first.location) == (202, second.location)
    assert get(first.location).json["state"] == "queued"
    site.work()
    assert get(first.location).json["result"] == {"period": "2024-06", "revision": 2, "new": True}
    listed = get("/api/v1/editions").json["editions"]
    assert [(e["revision"], e["made_by"]) for e in listed] == [(1, "scheduler"), (2, "analyst")]
    latest = get("/api/v1/editions/2024-06").json
    assert latest == get(listed[-1]["url"]).json
    assert (latest["models"]["payment_index"], latest["models"]["covar"]) == ("normal", "no_data")
    levels = latest["files"]["tables/levels.csv"]
    assert hashlib.sha256(get(levels["url"]).data).hexdigest() == levels["sha256"]


@pytest.mark.parametrize("body", [{}, [], {"reason": " "}, {"reason": 1}, {"reason": "x", "to": 1}])
def test_a_bad_request_gets_its_cause_as_json(site, body):
    response = site.app.test_client().post(REGENERATE, json=body, headers=site.bearer("analyst"))
    assert (response.status_code, jobs.list_jobs(site.context)) == (422, [])
    assert "reason" in response.json["error"]


@pytest.mark.parametrize("path", ["editions/2020-01", "editions/2024-06/r9", f"jobs/{10**30}", "x"])
def test_what_does_not_exist_is_not_found(site, path):
    response = site.app.test_client().get(f"/api/v1/{path}", headers=site.bearer("viewer"))
    assert (response.status_code, list(response.json)) == (404, ["error"])


def test_a_token_can_do_no_more_than_its_user_can_today(site):
    client, headers = site.app.test_client(), site.bearer("analyst")
    accounts.set_role(site.context, "analyst", "viewer")
    assert client.post(REGENERATE, json={"reason": "x"}, headers=headers).status_code == 403
    accounts.remove_user(site.context, "analyst")
    response = client.get("/api/v1/editions", headers=headers)
    assert (response.status_code, response.headers["WWW-Authenticate"]) == (401, "Bearer")
    assert not accounts.list_tokens(site.context)


def test_an_approvers_token_has_only_the_role_that_it_was_given(site):
    headers = site.bearer("viewer", user="approver")
    assert site.app.test_client().post(REGENERATE, json={}, headers=headers).status_code == 403

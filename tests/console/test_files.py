"""Uploads and downloads: nothing is lost, and no name leaves the workspace."""

import io

import pytest
from hypothesis import example, given
from hypothesis import strategies as st

from reporter.errors import RefusedError
from reporter.service import uploads
from tests.console.visiting import HEADER, PERIOD, R1, SEVERE, components

CORRECTION = components({PERIOD: SEVERE, "2024-07": 0.3})


def upload(visitor, name="payment_components.csv", text=CORRECTION):
    file = (io.BytesIO(text.encode()), name)
    page = visitor.submit(visitor.open("/data"), "/uploads", file=file)
    return visitor.await_page(page.path) if page.status == 200 else page


def data_files(site):
    found = (path for path in site.workspace.data.rglob("*") if path.is_file())
    return {path.relative_to(site.workspace.data).as_posix(): path.read_text() for path in found}


def test_an_upload_shows_what_it_would_change_and_changes_nothing(site):
    before = data_files(site)
    page = upload(site.visitor("analyst"))
    assert "Values read 6 New values 3 Revised values 3" in page.text
    assert "30 Jun 2024 – Settlement liquidity 0.2 0.7 data/payment_components.csv" in page.text
    assert data_files(site) == before
    assert "Uploaded, not yet accepted" in site.visitor("analyst").open("/").text


def test_accepting_adds_one_file_even_on_a_double_click_and_replaces_none(site):
    analyst, before = site.visitor("analyst"), data_files(site)
    page = upload(analyst)
    assert "Accepted as" in analyst.submit(page, "/accept").text
    assert "already" in analyst.submit(page, "/accept").text
    assert data_files(site) == before | {"uploads/000001/payment_components.csv": CORRECTION}
    assert [a.who for a in site.context.ledger.actions() if a.action == "uploaded"] == ["analyst"]
    assert "The latest complete month is July 2024" in analyst.await_page("/data").text
    assert "A file has been accepted or withdrawn since" in analyst.open("/review").text


def test_a_file_that_cannot_be_read_says_why_and_cannot_be_accepted(site):
    analyst, before = site.visitor("analyst"), data_files(site)
    page = upload(analyst, text=f"{HEADER}\nsoon,1,1,1\n")
    assert "cannot be accepted" in page.text and "What the checks found" in page.text
    form = analyst.csrf() | {"stamp": upload(analyst).form("/accept")[1]["stamp"]}
    assert analyst.client.post(f"{page.path}/accept", data=form).status_code == 422
    analyst.submit(page, "/discard")
    assert analyst.open(page.path).status == 404
    assert data_files(site) == before


def test_a_preview_of_data_that_have_changed_since_cannot_be_accepted(site):
    analyst = site.visitor("analyst")
    first, second = upload(analyst), upload(analyst, text=components({PERIOD: 0.5}))
    analyst.submit(first, "/accept")
    fresh = analyst.await_page(second.path)
    assert "changed while you were looking" in analyst.submit(second, "/accept").text
    assert len(data_files(site)) == 2
    assert "liquidity 0.7 0.5 data/uploads/000001" in fresh.text


def test_the_size_and_number_of_uploads_are_limited(site):
    site.configure(console={"upload_mb": 0.3, "waiting_uploads": 1})
    analyst = site.visitor("analyst")
    assert upload(analyst, text="x" * 320_000).status == 413
    assert upload(analyst, text=CORRECTION + "\n" * 250_000).status == 200
    assert "Too many uploads" in upload(analyst).text
    assert analyst.client.post("/regenerate", data={"reason": "x" * 250_000}).status_code == 413


@pytest.mark.parametrize("folder", ["../../../", "/", "..\\..\\"])
def test_an_uploads_folders_are_dropped(site, folder):
    analyst = site.visitor("analyst")
    analyst.submit(upload(analyst, f"{folder}payment_components 2024.csv"), "/accept")
    stored = site.workspace.uploads / "000001" / "payment_components 2024.csv"
    assert list(site.workspace.root.parent.rglob("*2024.csv")) == [stored]


@pytest.mark.parametrize(
    "name", ["", "..", "run.py", "reporter.toml", "NUL.csv", "é" * 80 + ".csv"]
)
def test_a_name_that_cannot_be_a_data_file_is_refused(name):
    with pytest.raises(RefusedError):
        uploads.safe_name(name)


@given(st.text(st.sampled_from("./\\:~ \0\n\u202eaB*"), max_size=8))
@example(".. /")
def test_a_safe_name_is_one_visible_file_on_any_system(stem):
    name = uploads.safe_name(f"{stem}x.csv")
    assert name[0] not in ". ~" and name.isprintable() and not set(name) & set("/\\:*")


@pytest.mark.parametrize("kind", ["files", "inputs"])
def test_only_names_in_the_manifest_can_be_downloaded(site, kind):
    (site.workspace.edition(PERIOD, 1) / "stray.csv").write_text("stray")
    client = site.visitor("approver").client
    for name in (
        "stray.csv",
        "../../../state/ledger.sqlite",
        "..%2F..%2F..%2Fstate%2Fledger.sqlite",
        "config/reporter.toml",
        "data/../config/reporter.toml",
        str(site.workspace.settings_file),
    ):
        assert client.get(f"{R1}/{kind}/{name}", follow_redirects=True).status_code == 404, name


def test_a_download_is_the_issued_file_or_nothing(site):
    client, name = site.visitor("viewer").client, "full/bulletin-2024-06-en.pdf"
    path = site.workspace.edition(PERIOD, 1) / name
    response = client.get(f"{R1}/files/{name}")
    assert response.data == path.read_bytes()
    assert response.headers["Content-Disposition"].startswith(
        "attachment; filename=2024-06-r1-full"
    )
    path.write_bytes(b"forged")
    response = client.get(f"{R1}/files/{name}")
    assert (response.status_code, "has been altered" in response.text) == (500, True)


def test_an_input_file_is_given_only_as_the_edition_read_it(site):
    client, path = site.visitor("viewer").client, site.workspace.data / "payment_components.csv"
    with client.get(f"{R1}/inputs/data/{path.name}") as response:
        assert response.data == path.read_bytes()
    path.write_text(CORRECTION)
    assert client.get(f"{R1}/inputs/data/{path.name}").status_code == 410


def test_a_mails_html_is_shown_only_in_a_sandbox(site):
    client = site.visitor("viewer").client
    headers = client.get(f"{R1}/files/full/mail-en.html?view=1").headers
    assert headers["Content-Security-Policy"].endswith("sandbox")
    assert (
        "attachment"
        in client.get(f"{R1}/files/findings.json?view=1").headers["Content-Disposition"]
    )

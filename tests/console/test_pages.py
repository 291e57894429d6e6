"""What the pages show, against the edition's own tables."""

import re
from dataclasses import replace
from urllib.parse import parse_qs, urlsplit

import pytest

from reporter.analysis import runner
from reporter.analysis.models import MODELS
from reporter.archive.editions import find_edition
from reporter.archive.store import Store
from reporter.archive.stored_edition import StoredEdition
from reporter.publish.templating import environment, render
from reporter.service import making
from reporter.service.history import edition_files
from tests.console.conftest import NAME, plain_documents
from tests.console.visiting import PERIOD, R1, Site, issued, start_workspace
from tests.publish.toy import all_text, copy_of, listing, opened
from tests.wording import readable

PAGES = ("/", "/editions", "/regenerate", "/review", "/data", "/daily", "/banks")


def coloured_links(page):
    """Each link to a level's page that has a colour, by what it is about."""
    for _, given in page.elements:
        url = urlsplit(given.get("href") or "")
        if "/levels/" in url.path and given.get("class") not in (None, "button"):
            query = {name: value for name, (value,) in parse_qs(url.query).items()}
            about = (*url.path.split("/")[-2:], query.get("bank", ""), query.get("indicator", ""))
            yield about, given["class"].split()[-1], given["href"]


def test_every_colour_is_the_level_in_the_editions_table(banking):
    levels = {
        (row["period"], row["model"], row["bank"].removeprefix("'"), row["indicator"]): row["level"]
        for row in issued(banking, "levels")
    }
    viewer, seen = banking.visitor("viewer"), []
    for address in (
        "/",
        "/banks",
        f"{R1}/bank?code=%3D1/../008",
        f"{R1}/bank?code=SB02&until=2022-06",
    ):
        shown = list(coloured_links(viewer.open(address)))
        assert len(shown) >= 12
        assert not [cell for cell in shown if cell[1] != levels.get(cell[0], "no_data")]
        seen += shown
    assert len({level for _, level, _ in seen}) >= 4


@pytest.mark.parametrize("language", ["en", "id"])
def test_every_link_leads_to_a_whole_page_and_no_model_runs(
    banking, in_process, language, monkeypatch, caplog
):
    monkeypatch.delattr(runner, "run_models")
    visitor, waiting, seen = banking.visitor("approver"), list(PAGES), set()
    visitor.open(f"/?lang={language}")
    while waiting:
        address = waiting.pop()
        if ".svg" in address and language == "en":
            continue  # Each chart is drawn once, in the other language.
        if re.search(r"/(files|inputs|assets|blank)/|\.svg", address):
            with visitor.client.get(address) as response:
                assert response.status_code == 200, address
            continue
        if re.search("/export/|/note|working=", address):
            continue  # They take seconds, and have tests of their own.
        page = visitor.await_page(address)
        assert page.status == 200 and f'<html lang="{language}">' in page.html, address
        assert not re.search(r"\b(nan|None|NaT|inf)\b|%\(|&[a-z#0-9]+;", page.text), address
        assert "<b>x</b>" not in page.html and "'=1" not in page.text, address
        assert not re.search(r"(src|href|action)=\"(https?:)?//| style=| on[a-z]+=", page.html)
        for link in page.links():
            # One page of each kind, and for a level one of each model, indicator and kind of bank.
            kind = re.sub(r"SB\d+|\d{4}-\d\d|daily/\w+|tables/\w+", "", link)
            if link.startswith("/") and kind not in seen:
                seen.add(kind)
                waiting.append(link)
    assert len(seen) > 60 and not caplog.records


def test_a_number_is_read_back_to_its_last_digit(banking):
    context, written = banking.context, issued(banking, "levels")
    edition = StoredEdition(
        "", find_edition(context.ledger, PERIOD).files, Store(context.workspace)
    )
    read = edition.analysis.levels["value"].dropna().tolist()
    assert read == [float(row["value"]) for row in written if row["value"]]


def test_a_cell_leads_to_its_number_rule_and_input_file(site):
    viewer = site.visitor("viewer")
    cells = {about: href for about, _, href in coloured_links(viewer.open("/"))}
    page = viewer.open(cells["2024-05", "payment_index", "", ""])
    assert "Level Guarded April 2024: normal Payment index: 0.40" in page.text
    assert re.search(r"The rule .*0\.33.*0\.51.*0\.64.* Its parts", page.text)
    assert f"{R1}/inputs/data/payment_components.csv" in page.links()
    assert "Indeks pembayaran: 0,40" in viewer.open(f"{page.path}?lang=id").text


def test_a_rule_is_given_with_the_editions_settings_and_not_todays(site):
    site.configure(payment_index={"thresholds": [0.11, 0.12, 0.13]})
    text = site.visitor("viewer").open(f"{R1}/levels/{PERIOD}/payment_index").text
    assert "0.51" in text and "0.11" not in text


def test_a_kept_part_is_never_shown_for_another_month_or_language(site):
    viewer, address = site.visitor("viewer"), f"{R1}/levels/%s/payment_index?lang=%s"
    cases = [("2024-05", "en", "0.40"), ("2024-06", "en", "0.20"), ("2024-06", "id", "0,20")]
    for month, code, number in cases:
        assert number in viewer.open(address % (month, code)).html.partition("<h3>")[2]


def test_the_findings_are_those_that_were_mailed(banking):
    mail = (banking.workspace.edition(PERIOD, 1) / "full" / "mail-en.txt").read_text("utf-8")
    findings = re.search(
        r'class="findings">(.*?)</ol>', banking.visitor("viewer").open("/").html, re.S
    )
    sentences = [" ".join(re.sub("<.*?>", "", f).split()) for f in findings[1].split("</li>")[:-1]]
    assert len(sentences) == 3 and all(s in " ".join(mail.split()) for s in sentences)


@pytest.fixture(scope="module")
def outputs(overridden):
    """A visitor to the revision in which two models raise SB03, its bulletin and its workbook."""
    site = overridden
    name = f"{PERIOD}/r2"
    edition = StoredEdition(name, edition_files(site.context, name), Store(site.workspace))
    copy = replace(copy_of(edition.analysis), settings=edition.settings)
    sandbox = environment(copy)
    sandbox.globals["chart"] = lambda *_: ""
    bulletin = readable(render(sandbox, "bulletin/bulletin.html").partition("<body>")[2])
    return site.visitor("viewer"), bulletin, opened(copy)


def test_a_bank_has_the_same_drivers_in_every_output(outputs):
    viewer, bulletin, book = outputs
    (row,) = (row for row in listing(book["Watchlist"]) if row["Bank"].value == "SB03")
    drivers = row["Driver"].value
    assert set(drivers.split(", ")) >= {MODELS["bank_runs"].title, MODELS["stress_test"].title}
    reason = "Bank runs is set to severe by an override"
    assert reason in bulletin and reason in viewer.open("/").text
    for model in ("bank_runs", "stress_test"):
        drivers = drivers.replace(MODELS[model].title, f"{MODELS[model].title}*")
    for page in ("bank?code=SB03", f"levels/{PERIOD}/overall?bank=SB03"):
        assert f"Driven by: {drivers}." in viewer.open(f"/editions/{PERIOD}/r2/{page}").text
    assert drivers in viewer.open("/").text


def test_the_watchlist_is_counted_alike_in_every_output(outputs):
    viewer, bulletin, book = outputs
    count = re.search(r"^The watchlist has .*", bulletin, re.M)[0]
    assert count in all_text(book["Watchlist"])
    assert count in viewer.open("/").text


def test_cover_has_the_bulletins_two_decimals(banking):
    page = banking.visitor("viewer").open(f"{R1}/levels/{PERIOD}/stress_test?bank=SB03")
    numbers = re.findall(r">(\d+\.\d+)<", page.html.partition("<h3>")[2])
    rows = issued(banking, "stress_banks")
    covers = [r["cover"] for r in rows if (r["bank"], r["scenario"]) == ("SB03", "crisis")]
    assert covers and {f"{float(cover):.2f}" for cover in covers} <= set(numbers)


def test_a_code_is_printed_in_its_columns_words_though_another_column_has_that_name(banking):
    rule = next(row for row in issued(banking, "bank_runs_system") if row["rule"] == "share")
    page = banking.visitor("viewer").open(f"{R1}/levels/{rule['period']}/bank_runs")
    word = MODELS["bank_runs"].table("bank_runs_system").column("rule").words["share"]
    assert word != MODELS["bank_runs"].label("share")
    assert f"<dd>{word}</dd>" in page.html


def test_a_banks_name_is_plain_text_and_can_be_searched(banking):
    page = banking.visitor("viewer").open("/banks?find=%3D1%2B1")
    assert NAME in page.text and "Simulated Bank 02" not in page.text


def test_bank_codes_that_look_like_numbers_stay_as_they_are(site):
    (site.workspace.data / "banks.csv").write_text("bank,name,group\n008,NA,1\n8,Eight,1\n")
    making.regenerate(site.context, PERIOD, "x")
    page = site.visitor("viewer").open(f"/editions/{PERIOD}/r2/bank?code=008")
    assert "NA June 2024" in page.text and "Code 008 Group 1" in page.text


def test_the_daily_page_has_the_days_and_the_lending_links(banking):
    text, last = banking.visitor("viewer").open("/daily").text, issued(banking, "payment_daily")[-1]
    assert re.search(
        rf"Number of interbank loans {float(last['interbank_count']):.0f} \d+ Jun", text
    )
    assert re.search(
        r"Bank 03 IDR 75\.0 billion 2 Simulated Bank 03 \D+04 IDR 20\.0 billion 1", text
    )


def test_a_model_without_input_is_grey_and_an_old_edition_says_that_it_is_old(site):
    page = site.visitor("viewer").open("/")
    assert {level for about, level, _ in coloured_links(page) if about[1] == "covar"} == {"no_data"}
    assert "Bank runs Not run" in page.text
    assert "These are the levels of June 2024" in page.text


def test_a_failed_model_is_shown_as_failed_and_the_whole_is_not_green(site, monkeypatch):
    broken = replace(MODELS["payment_index"], run=lambda inputs: 1 / 0)
    monkeypatch.setitem(MODELS, "payment_index", broken)
    making.regenerate(site.context, "2024-05", "x")
    page = site.visitor("viewer").open("/editions/2024-05/r1/heatmap")
    assert "Payment system Failed" in page.text
    assert {level for _, level, _ in coloured_links(page)} == {"no_data"}


def test_an_altered_table_shows_no_level_at_all(site):
    table = site.workspace.edition(PERIOD, 1) / "tables" / "levels.csv"
    table.write_text(table.read_text("utf-8").replace("guarded", "normal"), "utf-8")
    page = site.visitor("viewer").open("/")
    assert "has been altered" in page.text and not list(coloured_links(page))


def test_an_edition_that_todays_templates_cannot_word_still_shows_its_levels(
    site, monkeypatch, caplog
):
    monkeypatch.setattr("reporter.console.sentences.environment", lambda copy: {}["gone"])
    assert "caveats of this edition are in its bulletin" in site.visitor("viewer").open("/").text
    assert "cannot word 2024-06/r1" in caplog.text


def test_every_page_of_an_empty_workspace_opens_and_leads_to_a_first_edition(
    tmp_path, in_process, monkeypatch
):
    plain_documents(monkeypatch)
    site = Site(start_workspace(tmp_path / "workspace"))
    figures = site.workspace.data / "payment_components.csv"
    aside, visitor = figures.rename(tmp_path / "aside"), site.visitor(None)
    assert [visitor.await_page(address).status for address in PAGES] == [200] * len(PAGES)
    assert "no dated figures" in visitor.await_page("/data").text
    aside.rename(figures)
    job = visitor.submit(visitor.open("/"), "/run")
    site.work()
    assert "June 2024, revision 1 is ready" in visitor.open(job.path).text


@pytest.mark.parametrize(
    "address",
    [
        f"{R1}/levels/2024-07/overall",
        f"{R1}/levels/{PERIOD}/nothing",
        f"{R1}/levels/{PERIOD}/overall?bank=X",
        f"{R1}/levels/{PERIOD}/overall?indicator=x",
        f"{R1}/daily/date.svg",
        f"{R1}/network.svg",
        "/editions/2024-06/r2",
        "/review?period=june",
        "/banks?edition=../x",
        "/banks?edition=2024-06",
        "/compare?before=2024-06/r1&after=x",
        "/data/uploads/..",
    ],
)
def test_what_does_not_exist_is_not_found(site, address):
    assert site.visitor("analyst").open(address).status == 404

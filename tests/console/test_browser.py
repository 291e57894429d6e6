"""Reading the console and signing off, in a real browser."""

import io
import re
import subprocess
import sys
import zipfile
from contextlib import contextmanager
from itertools import pairwise

from playwright.sync_api import expect
from pypdf import PdfReader

from reporter.archive.editions import list_editions
from reporter.service import jobs, making, signoff
from reporter.service.attention import warn_operator
from reporter.service.daemon import Service
from reporter.service.what_if import list_what_ifs
from tests.console import visiting
from tests.console.browsing import PHONE
from tests.console.conftest import plain_documents
from tests.console.visiting import BOARD, LEVELS, PASSWORD, PERIOD, R1, SEVERE, Site, issued
from tests.service.rig import kill, wait_for


@contextmanager
def serving(workspace, port=0):
    """Its address. It ends without warning, as in a power cut."""
    command = [sys.executable, "-m", "reporter", "serve", "--port", str(port)]
    process = subprocess.Popen(command, cwd=workspace.root, stdout=subprocess.PIPE, text=True)
    try:
        yield re.fullmatch(r"Serving on (http://127.0.0.1:\d+)/\n", process.stdout.readline())[1]
    finally:
        kill(process)


def log_in(page, name):
    expect(page.get_by_label("User name")).to_be_focused()
    page.keyboard.type(name)
    page.keyboard.press("Tab")
    page.keyboard.type(PASSWORD)
    page.keyboard.press("Enter")
    expect(page.get_by_role("button", name="Log out")).to_be_visible()


def test_a_correction_goes_from_upload_to_mailbox_across_a_restart(
    first_edition, tmp_path, mailbox, tab
):
    workspace = visiting.copy_of(first_edition, tmp_path / "workspace")
    delivery = {"smtp": mailbox.settings, "second_person": True}
    visiting.configure(workspace, delivery=delivery, schedule={"poll_seconds": 3600})
    context = Service(workspace).context("it")
    correction = tmp_path / "payment_components (corrected).csv"
    correction.write_text(visiting.components({PERIOD: SEVERE}))
    page, asked = tab.page, []
    page.on("request", lambda request: asked.append(request.url))

    with serving(workspace) as address:
        page.goto(address)
        log_in(page, "analyst")
        expect(page.locator(".word")).to_have_text("Normal")
        page.locator(".heat [tabindex='0']").focus()
        page.keyboard.press("ArrowLeft")
        page.keyboard.press("Enter")
        expect(page.locator(".word")).to_have_text("Guarded")
        assert page.evaluate("document.fonts.load('1em \"Console Sans\"').then(f => f.length)") == 1

        tab.go("Data")
        page.locator("input[type=file]").set_input_files(correction)
        page.get_by_role("button", name="Upload and check").click()
        expect(page.get_by_role("row", name="Settlement liquidity 0.2 0.7")).to_be_visible()
        page.get_by_role("button", name="Accept").click()
        expect(page.get_by_text("Accepted as data/uploads/000001/")).to_be_visible()

        tab.go("Regenerate")
        page.get_by_label("Reason").fill("June was misreported")
        page.get_by_role("button", name="Regenerate").dblclick()
        page.wait_for_url("**/jobs/1")
        wait_for(lambda: jobs.find_job(context, 1).state == "running")
    expect(page.get_by_text("The service does not answer")).to_be_visible()

    with serving(workspace, port=address.rpartition(":")[2]):
        page.get_by_role("link", name="Compare").click()
        expect(page.get_by_role("heading", name="Comparison")).to_be_visible()
        expect(page.get_by_role("row", name="Payment system normal severe")).to_be_visible()
        assert [(job.state, job.starts) for job in jobs.list_jobs(context)] == [("done", 2)]
        tab.go("Review")
        expect(page.get_by_text("That is for an approver.")).to_be_visible()
        page.get_by_role("button", name="Log out").click()
        assert not mailbox.to(BOARD)

        log_in(page, "approver")
        page.get_by_role("link", name="June 2024, revision 2").last.click()
        page.get_by_role("button", name="Approve revision 2").click()
        page.get_by_role("button", name="Send now").click()
        expect(page.get_by_role("row", name=f"{BOARD} sent")).to_be_visible()

    (mail,) = mailbox.to(BOARD)
    bulletin = next(content for name, content in mail.attachments.items() if name.endswith(".pdf"))
    assert "Liquidity risk is severe" in PdfReader(io.BytesIO(bulletin)).pages[0].extract_text()
    _, revised = list_editions(context.ledger)
    assert (revised.state, revised.made_by, revised.approved_by) == ("sent", "analyst", "approver")
    assert all(url.startswith(address) for url in asked)


def row_of(site, table, **wanted):
    (row,) = (
        r for r in issued(site, table) if {"period": PERIOD} | r | wanted == {"period": PERIOD} | r
    )
    return row


def pdf_text(path):
    return " ".join(" ".join(page.extract_text() for page in PdfReader(path).pages).split())


def test_focus_in_the_heatmap_of_a_phone_stays_clear_of_the_rows_label(banking, tab):
    tab.resize(PHONE)
    tab.visit(banking, "viewer")
    tab.page.locator(".heat [tabindex='0']").focus()
    for _ in range(12):
        tab.page.keyboard.press("ArrowLeft")
        label, cell = (tab.page.locator(s).first.bounding_box() for s in ("th.label", ":focus"))
        assert cell["x"] >= label["x"] + label["width"]


def test_the_tab_key_goes_down_a_phones_page_and_its_focus_shows(site, tab):
    focus = """() => { const e = document.activeElement; return e === document.body ? null
        : [e.getBoundingClientRect().bottom + scrollY, getComputedStyle(e).outlineStyle] }"""
    tab.resize(PHONE)
    tab.visit(site, "approver", "/review")
    stops = []
    while tab.page.keyboard.press("Tab") or (stop := tab.page.evaluate(focus)):
        stops.append(stop)
        assert len(stops) < 60
        if tab.page.evaluate("document.activeElement.innerText") == "Override":
            break
    heights = [bottom for bottom, _ in stops]
    assert len(heights) > 20 and all(below > above - 30 for above, below in pairwise(heights[1:]))
    assert "none" not in [outline for _, outline in stops]


def test_a_payment_indicator_is_its_reported_figure_in_the_bulletins_form(banking, tab):
    turnover, spread, loans = (
        row_of(banking, "payment_indicators", period=PERIOD, indicator=name)
        for name in ("turnover", "spread", "interbank_count")
    )
    tab.resize(PHONE)
    tab.visit(banking, "viewer")
    tab.follow("Payment system, June 2024")
    tab.sees(
        f"Turnover ratio {turnover['level']} {float(turnover['value']):.2f} "
        f"{float(turnover['score']):.2f} Robust σ above past median".replace("-", "−"),
        f"{spread['level']} {100 * float(spread['value']):+.0f} basis points".replace("-", "−"),
        f"Number of interbank loans {loans['level']} {float(loans['value']):.0f} ",
    )
    assert tab.fits()
    tab.go("Now")
    tab.follow("Turnover ratio, June 2024")
    tab.sees(
        f"Mean for the month: {float(turnover['value']):.2f}",
        f"not the reported figure: {float(turnover['scaled']):.2f}",
    )
    expect(tab.page.get_by_role("link", name="data/")).to_have_text(["data/payments.csv"])
    assert tab.draws(tab.card("Its history")) and tab.fits()


def level_by_the_rule_shown(tab):
    label, _, cuts = tab.page.locator(".cuts").inner_text().replace("−", "-").partition(":")
    value = re.search(rf"{re.escape(label)}: (-?[\d.]+)", tab.text.replace("−", "-"))[1]
    return LEVELS[sum(float(value) >= float(cut) for cut in re.findall(r"-?[\d.]+", cuts))]


def test_the_earlier_index_shows_its_own_rule(banking, tab):
    rows = issued(banking, "levels")
    cell = [r for r in rows if r["indicator"] == "earlier_index" and r["level"] in LEVELS[1:]][-1]
    tab.visit(banking, "viewer", f"{R1}/levels/{cell['period']}/payment_index")
    tab.page.get_by_role("row", name="Earlier index (z-scores)").get_by_role("link").press("Enter")
    tab.sees("It has thresholds of its own")
    assert level_by_the_rule_shown(tab) == cell["level"] and "The weights of" not in tab.text


def test_with_a_base_period_a_part_still_shows_the_rule_that_judged_it(
    banking, tmp_path, site, tab
):
    (site.workspace.data / "payment_components.csv").unlink()
    for name in ("payments.csv", "macro.csv"):
        (site.workspace.data / name).write_bytes((banking.workspace.data / name).read_bytes())
    site.configure(payment_index={"base": ["2020-01", "2022-12"]})
    making.regenerate(site.context, PERIOD, "x")
    assert issued(site, "payment_index", f"{PERIOD}/r2")[-1]["rule"] == "fixed"
    tab.visit(site, "viewer")
    tab.follow("Turnover ratio, June 2024")
    assert level_by_the_rule_shown(tab) == tab.page.locator(".word").inner_text().lower()
    assert (
        "Each is coloured on its own past" in tab.text
        and "0.51" not in tab.card("The rule").inner_text()
    )


def test_an_earlier_month_can_be_checked_against_its_rule(banking, tab):
    asked = {"period": "2024-03", "bank": "SB03", "indicator": ""}
    cover = f"{float(row_of(banking, 'levels', model='stress_test', **asked)['value']):.2f}"
    tab.visit(banking, "viewer", f"{R1}/levels/2024-03/stress_test?bank=SB03")
    tab.sees(f"cover: {cover}", "elevate ≤ 1.00")
    assert "Ladder by bank" not in tab.text
    tab.follow("Work this month out")
    tab.sees("Ladder by bank", "Cover, step by step")
    assert re.search(rf"Crisis \w+ yes yes IDR \S+ \w+ {cover} ", tab.text)
    assert "differs" not in tab.text and "Idiosyncratic IDR" not in tab.text

    ks = [r["k"] for r in issued(banking, "early_warning_latest") if r["votes"] == "True"]
    tab.open(f"{R1}/levels/2024-05/early_warning")
    assert ks and re.findall(r"k is (\d+\.\d+)", tab.text) == [f"{float(k):.2f}" for k in ks]
    assert tab.card("Its parts").inner_text().count("σ ·") == 2 * len(ks)
    tab.open(f"{R1}/levels/2024-05/early_warning?bank=SB03")
    tab.follow("Work this month out")
    tab.sees("Has a vote", "Gap towards stress")
    assert "differs" not in tab.text


def test_the_systems_page_names_the_banks_that_it_counts(banking, tab):
    names = {row["bank"]: row["name"].removeprefix("'") for row in issued(banking, "banks")}
    rows = [r for r in issued(banking, "levels") if r["model"] == "bank_runs" and r["bank"]]
    raised = [r for r in rows if r["level"] in LEVELS[1:]]
    month = raised[-1]["period"]
    tab.visit(banking, "viewer", f"{R1}/levels/{month}/bank_runs")
    shown = tab.card("Banks above normal").get_by_role("rowheader").all_inner_texts()
    assert set(shown) == {names[r["bank"]] for r in raised if r["period"] == month}


def test_an_override_is_marked_wherever_its_level_shows(banking, overridden, tab):
    r2 = f"/editions/{PERIOD}/r2"
    tab.visit(overridden, "viewer", f"{R1}/bank?code=SB03")
    assert "*" not in tab.text
    for path, shown in {
        "/": r"Simulated Bank 03 severe\* Bank runs\*",
        "/banks?find=SB03": r"% severe\*",
        f"{r2}/bank?code=SB03": r"Driven by: .*Stress test\*.*On the watchlist since \w+ 20",
        f"{r2}/levels/{PERIOD}/overall?bank=SB03": "Reason: A drill",
        f"{r2}/heatmap": r"OVERALL LEVEL Severe\*",
        r2: r"severe\*",
        "/editions": r"Revision 2 severe\*",
        "/review": r"severe\*",
        f"/compare?before={PERIOD}/r1&after={PERIOD}/r2": r"severe\*",
    }.items():
        tab.open(path)
        assert re.search(shown, tab.text) and "* set by an override" in tab.text, path


def test_a_bank_is_read_on_a_phone_in_indonesian_and_its_note_downloaded(banking, tab):
    rows = {(r["bank"], r["figure"]): r["value"] for r in issued(banking, "key_figures")}
    own, median = rows["SB03", "loans_to_deposits"], rows["", "loans_to_deposits_median"]
    tab.resize(PHONE)
    tab.visit(banking, "viewer", "/banks?lang=id")
    tab.sees("Juni 2024", "waspada")
    assert tab.page.locator(".scroll").evaluate("box => box.scrollWidth <= box.clientWidth")
    tab.follow("Simulated Bank 03")
    tab.sees("Angka utama", f"{float(own):.1%} {float(median):.1%}".replace(".", ","))
    assert tab.draws(tab.page.locator(".columns")) and tab.fits()
    tab.follow("(PDF)")
    assert "Simulated Bank 03" in pdf_text(tab.download("note-SB03-id.pdf"))


def test_an_alert_stored_in_english_is_read_in_indonesian(site, tab):
    summary = (
        "The edition for 2024-07 is late. Waits for any figures at all. The data end in 2024-05."
    )
    warn_operator(site.context, "late", "2024-07", summary, "a.csv: `reporter check` says why.")
    tab.visit(site, "viewer", "/?lang=id")
    tab.sees("Edisi Juli 2024 terlambat. Menunggu angka apa pun. Data berakhir pada Mei 2024.")
    assert "a.csv: Keterangan lengkap" in tab.text and "reporter check" not in tab.text


def test_the_worst_days_drivers_add_up_to_its_excess_over_the_month(banking, tab):
    month = issued(banking, "payment_index")[-1]
    worst = float(month["worst_day_index"])
    tab.resize(PHONE)
    tab.visit(banking, "viewer", "/daily")
    tab.sees(f"{int(month['worst_day'][8:10])} June, at {worst:.2f}", "drove it most")
    cells = tab.card("worst day").locator("td:last-child").all_inner_texts()
    adds, excess = [float(n.replace("−", "-")) for n in cells], worst - float(month["index"])
    assert adds == sorted(adds, reverse=True) and tab.fits()
    assert abs(sum(adds) - excess) <= 0.005 * len(adds) and excess > 0.03


def test_a_what_if_names_who_runs_short_on_the_editions_own_data(
    banking, tmp_path, monkeypatch, tab
):
    plain_documents(monkeypatch)
    site = Site(visiting.copy_of(banking.workspace, tmp_path / "workspace"))
    for name in ("positions.csv", "payments.csv"):
        (site.workspace.data / name).unlink()
    tab.resize(PHONE)
    tab.visit(site, "analyst", "/regenerate")
    tab.sees("Usual: −10.0")
    tab.fill("Question", "A run")
    tab.page.get_by_text("Other settings", exact=True).press("Enter")
    tab.fill("As TOML", "[stress_test.scenarios.crisis]\nrates = {outflow = 60}")
    tab.press("Try it")
    tab.await_job()
    (made,) = list_what_ifs(site.context)

    def short(edition):
        rows = issued(site, "stress_banks", edition)
        return {r["bank"] for r in rows if r["scenario"] == "crisis" and r["first_short"]}

    before, after, answer = short(f"{PERIOD}/r1"), short(made.name), tab.card("Who runs short")
    assert before < after and answer.inner_text().count("not short →") == len(after - before)
    assert answer.get_by_role("rowheader").count() == len(after)
    assert made.revision == 1 and "Payment system" not in tab.text and tab.fits()
    assert "Earlier months that now read differently" in tab.text and "2023" not in tab.text

    counts = [
        next(
            r["banks_short"]
            for r in issued(site, "stress_scenarios", name)
            if r["scenario"] == "crisis"
        )
        for name in (f"{PERIOD}/r1", made.name)
    ]
    tab.follow("This answer (PDF)")
    text = pdf_text(tab.download("crisis-en.pdf"))
    assert "60% of all funding" in text and f"Banks short {counts[0]} {counts[1]}" in text


def test_a_stress_what_if_with_no_positions_says_that_it_could_not_run(site, tab):
    tab.visit(site, "analyst", "/regenerate")
    tab.fill("Question", "A slump")
    tab.fill("Capital ratio", "-4")
    tab.press("Try it")
    tab.await_job()
    tab.sees("The stress test could not run. Needs banks’ positions")
    assert "No level" not in tab.text


def test_the_word_file_and_the_charts_are_those_of_the_copy_asked_for(site, tab):
    tab.visit(site, "viewer", f"{R1}/export/charts?audience=bank:X&language=en")
    tab.sees("There is no such page")
    tab.open(R1)
    tab.follow("Bulletin (Word)")
    with zipfile.ZipFile(tab.download("2024-06-r1-full")) as word:
        assert "June 2024" in word.read("word/document.xml").decode()
    making.run(site.context, "2024-05")  # A calm month has no chart.
    tab.open("/editions/2024-05/r1")
    tab.follow("Charts (zip)")
    with zipfile.ZipFile(tab.download("2024-05-r1-full-charts-en.zip")) as charts:
        assert b"<svg" in charts.read(next(n for n in charts.namelist() if n.endswith(".svg")))


def test_a_hold_is_shown_with_its_cause_and_a_person_can_retire_what_has_gone(site, tmp_path, tab):
    site.configure(
        recipients=[], delivery={"approval": False, "folders": [{"path": str(tmp_path)}]}
    )
    macro = site.workspace.data / "macro.csv"
    macro.write_text("date,inflation\n2024-04,3\n2024-05,4\n")
    making.run(site.context, "2024-05")
    signoff.send(site.context, "2024-05")
    macro.unlink()
    making.run(site.context, PERIOD)
    cause = "in the last edition sent have gone"
    listed = site.stranger().client.get(f"/api/v1/editions/{PERIOD}", headers=site.bearer("viewer"))
    assert cause in listed.json["held"][0]
    tab.visit(site, "approver")
    tab.sees("Held for a person", cause)
    tab.go("Editions")
    tab.sees("held")
    tab.open(f"/review/{PERIOD}?lang=id")
    tab.sees("memuat tabel macro, yang kini hilang")
    reason = tab.page.locator("form[action$=retire] [name=reason]")
    reason.fill("No longer published")
    reason.press("Enter")
    expect(tab.page.get_by_role("status")).to_be_visible()
    assert making.run(site.context, PERIOD).edition.hold == ""

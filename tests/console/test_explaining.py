"""Every colour explains itself: its figures, its rule, its files and its banks."""

import html
import io
import re
import zipfile
from decimal import Decimal
from urllib.parse import parse_qs, urlencode, urlsplit

import pytest
from flask import g

from reporter.console.service_words import in_browser, translated
from reporter.language import Language, catalogue
from reporter.service import making, review
from reporter.service.attention import warn_operator
from reporter.service.what_if import list_what_ifs
from tests.console import visiting
from tests.console.conftest import plain_documents
from tests.console.visiting import PERIOD, R1, Site, issued

LEVELS = ["normal", "guarded", "elevate", "severe"]
NUMBER = r"[−+]?\d[\d,]*(?:\.\d+)?%?"


def address(row, edition=R1):
    query = {"indicator": row["indicator"], "bank": row["bank"].removeprefix("'")}
    return f"{edition}/levels/{row['period']}/{row['model']}?{urlencode(query)}"


def level_page(site, model, indicator="", bank="", period=PERIOD):
    return site.visitor("viewer").open(address(locals()))


def value_of(printed):
    digits = Decimal(printed.rstrip("%").replace(",", "").replace("−", "-"))
    return digits.scaleb(-2) if printed.endswith("%") else digits


def agrees(printed, stored):
    """At the precision printed."""
    shown = value_of(printed)
    return abs(shown - Decimal(stored)) <= Decimal("0.500001").scaleb(shown.as_tuple().exponent)


def is_number(text):
    return bool(re.fullmatch(r"-?\d+(\.\d+)?(e-?\d+)?", text))


def numbers_in(cell):
    """None in a date, a name or a sentence."""
    text = html.unescape(re.sub("<.*?>", "", cell)).strip()
    return re.findall(NUMBER, text) if re.fullmatch(f"{NUMBER}σ?", text) else []


def one_of_each_kind(site):
    """A level of each model, indicator and colour, of the system and of a bank, now and earlier."""
    rows = [row for row in issued(site, "levels") if row["period"] in (PERIOD, "2024-03")]
    kinds = {
        (r["period"], r["model"], r["indicator"], r["level"], r["bank"] == ""): r for r in rows
    }
    return list(kinds.values())


def test_every_number_on_a_levels_page_is_the_tables_at_the_precision_printed(banking):
    viewer, levels, tables, checked = banking.visitor("viewer"), issued(banking, "levels"), {}, 0

    def rows_of(name, cell):
        rows = tables.get(name) or tables.setdefault(name, issued(banking, name))
        return [r for r in rows if all(r.get(k, cell[k]) == cell[k] for k in ("period", "bank"))]

    def stored(rows):
        return [value for row in rows for value in row.values() if is_number(value)]

    for cell in one_of_each_kind(banking):
        page = viewer.open(address(cell)).html
        top, _, evidence = page.partition("The numbers behind it")
        own = []
        for name, part in re.findall(
            r'tables/(\w+)\.csv">(.*?)(?=<h3>|</section>)', evidence, re.S
        ):
            rows = rows_of(name, cell)
            own += stored(rows)
            # The numbers of a line must be those of one row, in the order of its columns.
            for line in part.split("</tr>"):
                printed = [
                    n for c in re.findall(r"<[td]d.*?>(.*?)</[td]d>", line) for n in numbers_in(c)
                ]
                assert not printed or any(
                    all(any(agrees(n, value) for value in left) for n in printed)
                    for left in (iter(stored([row])) for row in rows)
                ), (address(cell), name, printed)
                checked += len(printed)
        same = [r for r in levels if all(r[k] == cell[k] for k in ("model", "indicator", "bank"))]
        before = [r for r in same if r["period"] < cell["period"]][-1:]
        if cell["model"] == "early_warning" and cell["indicator"]:
            top = top.replace("%</data>", "</data>")
        figures = [n for data in re.findall(r"<data>(.*?)</data>", top) for n in numbers_in(data)]
        if is_number(cell["value"]):
            assert any(agrees(n, cell["value"]) for n in figures), address(cell)
        for number in figures:
            assert any(agrees(number, v) for v in own + stored([cell, *before])), address(cell)
        for href, rest in re.findall(
            r'<td><a class="badge \w+" href="(.*?)">(.*?)</tr>', top, re.S
        ):
            (row,) = [
                r
                for r in rows_of("levels", {**cell, "bank": linked(href, "bank")})
                if r["indicator"] == linked(href, "indicator") and f"/{r['model']}?" in f"{href}?"
            ]
            known = stored([row])
            if row["model"] == "early_warning" and row["indicator"]:
                rest = rest.replace("%", "")  # Its table holds percentages, not fractions.
            if row["model"] in ("payment_index", "early_warning") and row["indicator"]:
                names = ["early_warning", "payment_parts", "payment_indicators"]
                rows = [r for name in names for r in rows_of(name, row)]
                known += stored(r for r in rows if row["indicator"] in r.values())
            for number in (
                n for c in re.findall(r'"right">(.*?)</td>', rest) for n in numbers_in(c)
            ):
                assert any(agrees(number, value) for value in known), (address(cell), href, number)
                checked += 1
    assert checked > 500


def linked(href, name):
    value = parse_qs(urlsplit(html.unescape(href)).query).get(name, [""])[0]
    return f"'{value}" if value.startswith("=") else value


def test_the_thresholds_shown_give_an_indicators_colour(banking):
    viewer, checked = banking.visitor("viewer"), set()
    for cell in one_of_each_kind(banking):
        if not cell["indicator"] or cell["level"] == "no_data":
            continue
        page = viewer.open(address(cell))
        label = re.search(r'class="cuts">(.*?):\s+<span', page.html)[1]
        value = value_of(re.search(f"{re.escape(label)}: <data>({NUMBER})", page.html)[1])
        cuts = re.findall(f"≥&nbsp;({NUMBER})", page.html)
        assert len(cuts) == 3
        assert LEVELS[sum(value >= value_of(cut) for cut in cuts)] == cell["level"], address(cell)
        assert not re.search(r"[a-z]_[a-z]+\b(?![\w.]*\.csv)", page.text), address(cell)
        checked.add(cell["model"])
    assert checked == {"early_warning", "payment_index", "indicators"}


def test_the_turnover_ratio_is_the_reported_figure_from_its_own_file(banking):
    rows = issued(banking, "payment_indicators")
    (row,) = (r for r in rows if (r["period"], r["indicator"]) == (PERIOD, "turnover"))
    page = level_page(banking, "payment_index", "turnover")
    assert f"Mean for the month: {float(row['value']):.2f}" in page.text
    assert f"not the reported figure: {float(row['scaled']):.2f}" in page.text
    assert [link for link in page.links() if "/inputs/" in link] == [
        f"{R1}/inputs/data/payments.csv"
    ]
    parts = level_page(banking, "payment_index").text
    assert f"Turnover ratio {row['level']} {float(row['value']):.2f}" in parts


def test_an_earlier_month_shows_its_cover_and_each_k(banking):
    rows = issued(banking, "levels")
    (row,) = (r for r in rows if [*r.values()][:3] == ["2024-03", "stress_test", "SB03"])
    text = level_page(banking, "stress_test", bank="SB03", period="2024-03").text
    assert f"cover: {float(row['value']):.2f}" in text and "elevate ≤ 1.00" in text
    text = level_page(banking, "early_warning", period="2024-05").text
    ks = [
        f"{float(r['k']):.2f}"
        for r in issued(banking, "early_warning_latest")
        if r["votes"] == "True"
    ]
    assert ks and re.findall(r"k is (\d+\.\d+)", text) == ks


def test_the_systems_page_names_the_banks_that_it_counts(banking):
    rows = [r for r in issued(banking, "levels") if r["bank"] and r["level"] in LEVELS[1:]]
    cell = [r for r in rows if r["model"] == "bank_runs"][-1]
    raised = {r["bank"] for r in rows if (r["period"], r["model"]) == (cell["period"], "bank_runs")}
    page = level_page(banking, "bank_runs", period=cell["period"])
    assert {linked(link, "code") for link in page.links() if "/bank?" in link} == raised


def test_the_worst_days_drivers_add_up_to_its_excess_over_the_month(banking):
    month, page = issued(banking, "payment_index")[-1], banking.visitor("viewer").open("/daily")
    assert (
        f"{int(month['worst_day'][8:10])} June, at {float(month['worst_day_index']):.2f}"
        in page.text
    )
    card = page.html.partition("</table>")[0]
    adds = [value_of(n) for n in re.findall(f">({NUMBER})</td>\\s*</tr>", card)]
    excess = float(month["worst_day_index"]) - float(month["index"])
    assert adds == sorted(adds, reverse=True)
    assert float(sum(adds)) == pytest.approx(excess, abs=0.005 * len(adds)) and excess > 0.03


@pytest.fixture
def own_site(banking, tmp_path, monkeypatch):
    plain_documents(monkeypatch)
    return Site(visiting.copy_of(banking.workspace, tmp_path / "workspace"))


def test_an_override_is_marked_wherever_its_level_shows(own_site):
    review.set_override(own_site.context, PERIOD, "bank_runs", "severe", "A drill", "SB03")
    review.set_override(own_site.context, PERIOD, "overall", "severe", "A drill")
    making.regenerate(own_site.context, PERIOD, "x")
    viewer, r2 = own_site.visitor("viewer"), f"/editions/{PERIOD}/r2"
    for page, shown in {
        "/": "Simulated Bank 03 severe* Bank runs*",
        "/banks?find=SB03": "% severe*",
        f"{r2}/bank?code=SB03": "On the watchlist since",
        f"{r2}/levels/{PERIOD}/overall?bank=SB03": "Reason: A drill",
        f"{r2}/heatmap": "Overall level Severe*",
        r2: "severe*",
        "/editions": "Revision 2 severe*",
        "/review": "severe*",
        f"/compare?before={PERIOD}/r1&after={PERIOD}/r2": "severe*",
    }.items():
        text = viewer.open(page).text
        assert shown in text and "* set by an override" in text, page
    assert "*" not in viewer.open(f"{R1}/bank?code=SB03").text


def test_a_banks_key_figures_stand_beside_the_median(banking):
    rows = {(r["bank"], r["figure"]): r["value"] for r in issued(banking, "key_figures")}
    own, median = rows["SB03", "loans_to_deposits"], rows["", "loans_to_deposits_median"]
    text = banking.visitor("viewer").open(f"{R1}/bank?code=SB03").text
    assert f"Loans to deposits {float(own):.1%} {float(median):.1%}" in text


def try_what_if(site, **typed):
    analyst = site.visitor("analyst")
    job = analyst.submit(
        analyst.open("/regenerate"), "/what-if", period=PERIOD, question="x", **typed
    )
    site.work()
    return analyst.open(job.path)


def test_a_what_if_names_who_runs_short_on_the_editions_own_data(own_site):
    (own_site.workspace.data / "positions.csv").unlink()
    (own_site.workspace.data / "payments.csv").unlink()
    assert "Usual: −10.0" in own_site.visitor("analyst").open("/regenerate").text
    page = try_what_if(own_site, settings="[stress_test.scenarios.crisis]\nrates = {outflow = 60}")
    (made,) = list_what_ifs(own_site.context)

    def short(edition):
        rows = issued(own_site, "stress_banks", edition)
        return {r["bank"] for r in rows if r["scenario"] == "crisis" and r["first_short"]}

    before, after = short(f"{PERIOD}/r1"), short(made.name)
    table = page.html.partition("Who runs short")[2].partition("</table>")[0]
    assert before < after and table.count("not short") == len(after - before)
    assert {linked(href, "code") for href in re.findall('href="(.*?)"', table)} == after
    assert made.revision == 1 and "Payment system" not in page.text


def test_a_stress_what_if_with_no_positions_says_that_it_could_not_run(site):
    text = try_what_if(site, car="-4").text
    assert "The stress test could not run. Needs banks’ positions" in text
    assert "No level" not in text


def test_an_alert_stored_in_english_is_read_in_indonesian(site):
    summary = (
        "The edition for 2024-07 is late. Waits for any figures at all. The data end in 2024-05."
    )
    warn_operator(site.context, "late", "2024-07", summary, "a.csv: `reporter check` says why.")
    text = site.visitor("viewer").open("/?lang=id").text
    assert "Edisi Juli 2024 terlambat. Menunggu angka apa pun. Data berakhir pada Mei 2024." in text
    assert "a.csv: Keterangan lengkap" in text and "reporter check" not in text


@pytest.mark.parametrize("code", ["en", "id"])
def test_no_sentence_of_the_catalogue_sends_a_reader_to_a_terminal_or_a_settings_file(site, code):
    language, named = Language(code), re.compile(r"`reporter |reporter\.toml")
    sentences = [english for english in catalogue("id") if named.search(english)]
    assert len(sentences) > 10
    with site.app.test_request_context():
        g.language = language
        for english in sentences:
            said = in_browser(language, re.sub(r"%\(\w+\)s", "X", english))
            assert said and not named.search(said), said


def test_words_that_no_catalogue_has_stay_as_they_are():
    answer = "550 5.1.1 <a@example.org>: Recipient address rejected. User is unknown"
    assert translated(Language("id"), answer) == answer
    assert translated(Language("id"), "Override") == "Override"


def test_the_word_file_is_that_of_the_copy_asked_for(site):
    viewer = site.visitor("viewer")
    link = next(link for link in viewer.open(R1).links() if "/export/docx" in link)
    (download,) = (link for link in viewer.await_page(link).links() if "download=1" in link)
    with viewer.client.get(download) as answer, zipfile.ZipFile(io.BytesIO(answer.data)) as word:
        assert "June 2024" in word.read("word/document.xml").decode()
        assert "2024-06-r1-full" in answer.headers["Content-Disposition"]
    assert viewer.open(link.replace("full", "bank:X")).status == 404

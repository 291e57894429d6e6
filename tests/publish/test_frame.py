"""The frame's wording around made-up models, and workspaces' copies of its templates."""

import re
from dataclasses import replace

import pandas as pd
import pytest

from reporter.analysis.bank_runs.tables import RULE_NOTES
from reporter.analysis.models import MODELS
from reporter.analysis.outcome import Override
from reporter.analysis.plausibility.doubt import Doubt
from reporter.analysis.plausibility.wording import OF_BANK
from reporter.analysis.result import ModelResult, level_rows
from reporter.analysis.runner import combine
from reporter.intake.dataset import Dataset
from reporter.intake.schema import TABLES
from reporter.messages import Message
from reporter.publish.bulletin import bulletin_html
from reporter.publish.edition_info import Gone, LevelChange, SinceTold
from reporter.publish.facts.caveats import INPUT_TABLES
from reporter.publish.mail import mail_text
from reporter.publish.views import EditionView
from reporter.settings import Settings
from reporter.workspace import bundled
from tests.publish.toy import (
    INFO,
    MONTHS,
    PERIOD,
    TOY,
    all_text,
    copy_of,
    opened,
    toy_analysis,
    toy_model,  # noqa: F401
)
from tests.wording import readable

SECTION = """{% from "bulletin/parts.html" import stands, table %}
{% macro finding(m) %}{{ stands("Toy", m) }}.{% endmacro %}
{% macro body(m) %}
{{ table("", m.table("toy_history").tail(2), ["side", "share"], note=["One.", "", "Two."]) }}
{% endmacro %}
{% macro bank(m, code) %}{% endmacro %}
""" + "".join(
    f"{{% macro {part}(m) %}}{{% endmacro %}}" for part in ("distance", "record", "rules", "annex")
)
EVENTS = [("2023-01-15", "Panic", ""), ("2024-06-10", "Run", "12"), ("2019-01-01", "Early", "")]


def made(analysis, audience="full", language="en", own=None, **info):
    files = {name: text.encode() for name, text in {"toy.html": SECTION, **(own or {})}.items()}
    return copy_of(analysis, audience, language, replace(INFO, templates=files, **info))


def words(copy):
    return readable(bulletin_html(copy)[0].partition("<body>")[2])


def with_a_failed_model(level):
    MODELS["other"] = replace(TOY, name="other", title="Other")
    results = {
        "toy": ModelResult("toy", levels=toy_analysis().results["toy"].levels.query("bank == ''")),
        "other": ModelResult(
            "other",
            levels=level_rows("other", pd.Series(-1, MONTHS), pd.Series(None, MONTHS, float)),
            status="failed",
            reason=Message("It broke."),
        ),
    }
    overrides = [Override(month, "toy", level, "Seen") for month in ("2024-05", PERIOD)]
    return combine(Dataset(), Settings(), PERIOD, results, overrides)


@pytest.mark.parametrize(("audience", "language"), [("full", "en"), ("bank:12", "id")])
def test_the_frame_reads_as_pinned(snapshot, audience, language):
    assert words(made(toy_analysis(events=EVENTS), audience, language)) == snapshot


def test_a_correction_with_every_kind_of_caveat_reads_as_pinned(snapshot):
    overrides = [Override(PERIOD, "overall", "normal", "A drill")]
    analysis = toy_analysis(overrides=overrides, method="paper", caveats=(Message("Thin data."),))
    change = LevelChange(PERIOD, "overall", "", "normal", "severe")
    copy = made(analysis, revision=3, corrects=1, changes=(change,), late_tables=("prices",))
    assert mail_text(copy).decode() == snapshot


def test_a_correction_of_a_lost_revision_never_says_that_nothing_changed(snapshot):
    copy = made(toy_analysis(), "anonymous", revision=2, corrects=1, compared=False)
    assert mail_text(copy).decode() == snapshot


def test_a_what_if_that_replaces_nothing_reads_as_pinned(snapshot):
    assert mail_text(made(toy_analysis(), revision=2, what_if=True)).decode() == snapshot


@pytest.mark.parametrize("level", ["guarded", "severe"])
def test_a_missing_model_gives_one_headline_in_every_output(snapshot, level):
    copy = made(with_a_failed_model(level))
    mail, summary = mail_text(copy).decode(), all_text(opened(copy)["Summary"])
    assert mail == snapshot
    headline = mail.splitlines()[4].partition(".")[0]
    assert headline in words(copy) and headline in summary
    assert ("at least" in summary) == (level != "severe")


def test_no_bulletin_template_has_a_do_tag_or_a_line_over_200_characters():
    paths = [
        *bundled("templates", "bulletin").rglob("*.html"),
        *bundled("templates").glob("mail/*"),
    ]
    assert paths and not [
        f"{path.name}:{number}"
        for path in paths
        for number, line in enumerate(path.read_text("utf-8").splitlines(), 1)
        if len(line) > 200 or "{% do " in line.replace("{%-", "{%")
    ]


def test_a_section_that_gathers_the_caveats_itself_still_gets_them():
    own = """{% import "bulletin/sentences.html" as say %}{% set caveats = [] %}
    {% do say.gather_caveats(caveats) %}
    <p>[{{ caveats[0] }}] {{ ran|length }} {{ urgent|length }}</p>"""
    analysis = toy_analysis(caveats=(Message("Thin data."),))
    assert "[Toy – Thin data.] 1 2" in words(made(analysis, own={"quality.html": own}))


def test_sentences_that_choose_their_own_caveats_reach_every_output():
    shipped = bundled("templates", "bulletin", "sentences.html").read_text("utf-8")
    own = shipped.partition("{% macro caveat(")[0]
    own += '{% macro gather_caveats(found) %}{% do found.append("A <b> B") %}{% endmacro %}'
    copy = made(toy_analysis(), own={"sentences.html": own})
    for text in (words(copy), mail_text(copy).decode(), all_text(opened(copy)["Summary"])):
        assert "A <b> B" in text


def test_a_table_macro_that_knows_no_bare_names_is_given_whole_columns():
    shipped = bundled("templates", "bulletin", "parts.html").read_text("utf-8")
    own = shipped.replace("cells.columns", "unused")
    own += """{% macro table(title, rows, columns, m=none, note="", limit=40, small=false) %}
    <p>{% for c in columns %}{{ c[1] }} {{ c[2] }}, {% endfor %}
    {{ rows.first.side|default("") }} {{ note }}</p>
    {% endmacro %}"""
    text = words(made(toy_analysis(), own={"parts.html": own}))
    assert "Side text, Share percent, Inflow One. Two." in text


@pytest.mark.parametrize(
    ("audience", "language"), [("full", "en"), ("full", "id"), ("anonymous", "en")]
)
def test_all_that_differs_from_what_readers_were_told_is_on_page_one_and_in_the_mail(
    snapshot, audience, language
):
    since = SinceTold(
        "2024-05",
        {"overall": "normal", "toy": "normal"},
        (LevelChange("2024-05", "overall", "", "normal", "guarded"),) * 2,
        (
            *(Gone("table", "macro", "lost"), Gone("table", "prices", "retired")),
            *(Gone("bank", code, "lost") for code in ("GS", "X1", "X2", "X3")),
        ),
    )
    copy = made(toy_analysis(), audience, language, since=since, new_rules=True)
    summary = mail_text(copy).decode().splitlines()[4]
    assert summary == snapshot
    front = bulletin_html(copy)[0].partition('<section class="front')[2].partition("</section>")[0]
    assert summary in " ".join(readable(front).split())
    assert ("Goldman" in summary, "X1" in summary) == (audience == "full",) * 2


@pytest.mark.parametrize(
    ("month", "level", "moves"),
    [
        ("2024-05", "guarded", True),
        ("2024-05", "normal", False),
        ("2024-04", "guarded", False),
        ("", "", False),
    ],
)
def test_a_level_moves_only_from_one_that_readers_were_sent(month, level, moves):
    since = SinceTold(month, {"overall": level, "toy": level}, (), ())
    assert mail_text(made(toy_analysis(), since=since)).decode().count(" rose ") == 2 * moves


def listed_for(months, code, level):
    return [(str(month), code, level) for month in MONTHS[-months:]]


def test_a_new_alarm_leads_at_any_size_and_a_small_banks_standing_alarm_is_no_news():
    banks = [
        ("BIG", "Big", "", 900, "guarded"),
        ("CALM", "Calm", "", 900, "normal"),
        ("OLD", "Old Branch", "", 9, "severe"),
        ("NEW", "Tiny Mutual", "", 1, "elevate"),
    ]
    past = listed_for(20, "OLD", "severe") + listed_for(20, "BIG", "guarded")
    copy = made(toy_analysis(banks, past=past))
    front, _, rest = words(copy).partition("The banking system")
    for text in (front, mail_text(copy).decode()):
        assert re.findall("Tiny Mutual|Big|Old Branch", text) == ["Tiny Mutual"] * 2 + ["Big"]
    assert "Old Branch" in rest.partition("Watchlist")[2]


def test_each_part_of_a_banks_section_names_it_since_a_page_may_begin_there():
    banks = [("BIG", "Big", "", 900, "severe"), ("CALM", "Calm", "", 900, "normal")]
    own = {"toy.html": SECTION.replace("code) %}", "code) %}Weak.")}
    html = bulletin_html(made(toy_analysis(banks), own=own))[0]
    section = re.search(r'<section class="bank">.*?</section>', html, re.DOTALL)[0]
    assert '<th class="label">Big</th>' in section
    assert [("Big" in heading) for heading in re.findall("<h3>.*", section)] == [True]


def test_many_new_alarms_at_small_banks_leave_a_large_bank_on_page_one():
    banks = [(f"S{n}", f"Small {n}", "", 1, "severe") for n in range(9)]
    banks += [("BIG", "Big", "", 900, "elevate"), ("CALM", "Calm", "", 900, "normal")]
    view = EditionView(made(toy_analysis(banks, past=listed_for(20, "BIG", "elevate"))))
    assert view.watch.brief.column("bank") == ["S0", "S1", "S2", "S3", "BIG"]


def test_page_one_and_the_mail_show_each_override_of_a_bank_with_its_computed_level():
    overrides = [
        Override(PERIOD, "overall", "normal", "Resolved", "12"),
        Override(PERIOD, "overall", "severe", "A tip", "C"),
    ]
    copy = made(toy_analysis(overrides=overrides))
    for text in (words(copy).partition("The banking system")[0], mail_text(copy).decode()):
        assert re.search("Bank Mandiri Taspen: .* normal .*override.* severe", text)
        assert re.search("Citigroup: .* severe .*override.* normal", text)


def test_a_table_of_banks_marks_a_level_that_an_override_set():
    overrides = [Override(PERIOD, "overall", "normal", "Resolved", "12")]
    text = words(made(toy_analysis(overrides=overrides)))
    assert "Bank Mandiri Taspen | normal* |" in text
    assert "Citigroup | normal |" in text


def test_small_banks_that_are_newly_guarded_do_not_hide_a_standing_alarm():
    banks = [(f"S{n}", f"Small {n}", "", 1, "guarded") for n in range(30)]
    banks += [("OLD", "Old", "", 1, "severe"), ("CALM", "Calm", "", 100, "normal")]
    analysis = toy_analysis(banks, past=listed_for(20, "OLD", "severe"))
    shown = EditionView(made(analysis)).watch.shown
    assert len(shown) < 30
    assert shown.last["bank"] == "OLD"


def test_a_large_bank_that_has_closed_keeps_its_place_before_small_ones():
    banks = [(f"S{n}", f"Small {n}", "", 1, "severe") for n in range(9)]
    analysis = toy_analysis([*banks, ("BIG", "Big", "", 100, "elevate")])
    levels, listed = analysis.levels, analysis.watchlist
    levels.loc[levels["bank"] == "BIG", "note"] = RULE_NOTES["closed"]
    listed["share"] = pd.Series(0.001, listed.index).mask(listed["bank"] == "BIG")
    assert EditionView(made(analysis)).watch.brief.first["bank"] == "BIG"


@pytest.mark.parametrize("audience", ["full", "anonymous"])
def test_the_closing_of_a_listed_bank_is_news_for_those_who_may_know(audience):
    analysis = toy_analysis(past=[("2024-05", "008", "severe")])
    analysis.banks.loc[analysis.banks["bank"] == "008", "closed"] = True
    copy = made(analysis, audience)
    front = words(copy).partition("What changed")[0]
    for text in (front, mail_text(copy).decode(), all_text(opened(copy)["Summary"])):
        assert ("Zebra Savings, which was on the watchlist" in text) == (audience == "full")


def test_a_doubt_about_a_bank_is_said_once_with_its_tables_in_words():
    def doubt(table):
        message = Message(OF_BANK["repeated"], {"bank": "C", "table": table, "month": PERIOD}, "C")
        return Doubt("repeated", table, PERIOD, "C", message)

    analysis = replace(toy_analysis(), doubts=(doubt("balance_sheets"), doubt("prices")))
    (caveat,) = EditionView(made(analysis)).caveats
    assert "in “Balance sheets” and “Banks’ share prices” from June 2024" in caveat.text
    assert set(INPUT_TABLES) == set(TABLES)


@pytest.mark.parametrize(("share", "brief"), [(0.016, ["OLD"]), (0.004, [])])
def test_a_standing_alarm_stays_on_page_one_at_a_middling_bank(share, brief):
    banks = [("OLD", "Old", "", 1, "elevate"), ("CALM", "Calm", "", 9, "normal")]
    analysis = toy_analysis(banks, past=listed_for(20, "OLD", "elevate"))
    analysis.watchlist["share"] = share
    assert EditionView(made(analysis)).watch.brief.column("bank") == brief

"""The service's messages, as the browser words them."""

import re

import pytest
from flask import g

from reporter.console.service_words import in_browser, translated
from reporter.intake.dataset import Fault
from reporter.language import Language, catalogue
from reporter.messages import Message
from reporter.service.attention import warn_operator

ELSEWHERE = re.compile(
    r"`reporter |reporter\.toml|console\.json|docs/|\. [A-Z].*payment_index\.log"
)


@pytest.mark.parametrize("code", ["en", "id"])
def test_no_sentence_of_the_catalogue_sends_a_reader_to_a_terminal_or_a_settings_file(site, code):
    sentences = [english for english in catalogue("id") if ELSEWHERE.search(english)]
    assert len(sentences) > 20
    with site.app.test_request_context():
        g.language = Language(code)
        for english in sentences:
            said = in_browser(g.language, re.sub(r"%\(\w+\)s", "X", english))
            assert said and not ELSEWHERE.search(said), said


@pytest.mark.parametrize("file", ["config/reporter.toml", "config/console.json"])
def test_a_fault_of_the_settings_names_no_file(site, file):
    (site.workspace.root / file).write_text("[report]\nx = 1")
    site.service.context("it")
    warn_operator(site.context, "settings", "", "Broken.", site.service._settings_fault)
    now, data = map(site.visitor("analyst").await_page, ("/", "/data"))
    assert "The service’s settings" in now.text and not ELSEWHERE.search(now.text + data.text)


def test_a_fault_that_lies_in_the_settings_is_listed_without_the_files_name(site):
    with site.app.test_request_context():
        g.language = Language("en")
        parts = site.app.jinja_env.get_template("parts.html").module
        fault = Fault("warning", "left_out", Message("No lag."), file="config/reporter.toml")
        assert "The service’s settings" in parts.faults([fault], 0)


def test_words_that_no_catalogue_has_stay_as_they_are():
    answer = "550 5.1.1 <a@example.org>: Recipient address rejected. User is unknown"
    assert translated(Language("id"), answer) == answer
    assert translated(Language("id"), "Override") == "Override"

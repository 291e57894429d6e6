"""Every sentence that a reader can meet has one Indonesian translation that fits it."""

import re
from collections import defaultdict
from pathlib import Path

import pytest
from babel.messages.extract import DEFAULT_KEYWORDS, extract_from_file
from babel.messages.pofile import read_po

ROOT = Path(__file__).resolve().parents[1]
KEYWORDS = DEFAULT_KEYWORDS | {"Nn_": (1, 2)}
JINJA = {"extensions": "jinja2.ext.do", "trimmed": "true", "newstyle_gettext": "true"}


@pytest.fixture(scope="module")
def sentences():
    """Each English sentence, with a file that uses it."""
    sources = [("python", path) for path in ROOT.glob("reporter/**/*.py")]
    for ending in ("html", "txt"):
        sources += [("jinja2", path) for path in ROOT.glob(f"templates/**/*.{ending}")]
    found = {}
    for method, path in sources:
        options = JINJA | {"silent": "false"}
        for _, text, _, _ in extract_from_file(method, path, KEYWORDS, options=options):
            found[text if isinstance(text, str) else text[0]] = path.relative_to(ROOT)
    return found


@pytest.fixture(scope="module")
def translations():
    """Each English sentence, with its translation in each catalogue."""
    found = defaultdict(dict)
    for path in ROOT.glob("templates/translations/id/*.po"):
        with path.open("rb") as file:
            for entry in read_po(file, abort_invalid=True):
                english = entry.id if isinstance(entry.id, str) else entry.id[0]
                text = entry.string if isinstance(entry.string, str) else entry.string[0]
                if english and text:
                    found[english][path.name] = text
    return found


def test_every_sentence_is_translated(sentences, translations):
    missing = [f"{path}: {text!r}" for text, path in sentences.items() if text not in translations]
    assert not missing, "\n".join(missing)


def test_no_translation_is_left_over(sentences, translations):
    unused = [
        f"{[*files]}: {text!r}"
        for text, files in translations.items()
        if text not in sentences and "released.po" not in files
    ]
    assert not unused, "\n".join(unused)


def test_a_sentence_is_translated_once(translations):
    twice = [f"{text!r}: {files}" for text, files in translations.items() if len(files) > 1]
    assert not twice, "\n".join(twice)


def test_a_translation_has_the_places_of_its_sentence(translations):
    def places(text):
        return set(re.findall(r"%\(\w+\)s|%%", text)) - {"%(num)s"}

    unfit = [
        f"{name}: {text!r}"
        for english, files in translations.items()
        for name, text in files.items()
        if places(english) != places(text)
    ]
    assert not unfit, "\n".join(unfit)

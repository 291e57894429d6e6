"""What the service has stored, in the reader's language.

The ledger and the manifests keep much of it as English text: details of alerts and deliveries,
steps of progress, failures. Each sentence is found again in the catalogue, to be translated.
"""

import re
from functools import cache, lru_cache

from reporter.console.advice import for_browser
from reporter.language import Language, catalogue
from reporter.messages import Message, Verbatim

_PLACE = re.compile(r"%\((\w+)\)s")
# A sentence with fewer letters of its own, such as "%(a)s is %(b)s", would fit any text.
_FEWEST_LETTERS = 6
_LONGEST_LINE = 1000


def in_browser(language: Language, said: Message | str) -> str:
    """Translated, and with advice that names a page."""
    message = said if isinstance(said, Message) else Message(said)
    return for_browser(translated(language, language.say(message)))


def translated(language: Language, text: str) -> str:
    """Whole sentences only, and none is left out: a user's reason must stay as it was typed."""
    return "\n".join(_translated(language.code, line) for line in text.split("\n"))


@lru_cache(4096)
def _translated(code: str, line: str) -> str:
    """What no catalogue has, such as a mail server's answer, stays as it is."""
    if not line or len(line) > _LONGEST_LINE:
        return line
    language = Language(code)
    for english, words, pattern in _patterns(code):
        if all(word in line for word in words) and (found := pattern.match(line)):
            values = {name: _value(code, value) for name, value in found.groupdict().items()}
            rest = _translated(code, line[found.end() :].lstrip())
            return f"{language.say(Message(english, values))} {rest}".strip()
    parts = re.split(r"(?<=[.:;]) ", line, maxsplit=1)
    return line if len(parts) < 2 else " ".join(_translated(code, part) for part in parts)


def _value(code: str, value: str) -> str:
    """A clause within a sentence is translated too. A single word is left to ``say``."""
    return Verbatim(_translated(code, Language(code).gettext(value))) if " " in value else value


@cache
def _patterns(code: str) -> list[tuple[str, list[str], re.Pattern[str]]]:
    """Each English sentence, its fixed words and what it matches; the longest first."""
    found = []
    for english in catalogue(code):
        parts = _PLACE.split(english)
        words, names = [part.replace("%%", "%") for part in parts[::2]], parts[1::2]
        is_label = not names and not english.endswith(".")
        if is_label or len(re.findall(r"\w", "".join(words))) < _FEWEST_LETTERS:
            continue
        pattern = re.escape(words[0])
        for number, (name, word) in enumerate(zip(names, words[1:], strict=True)):
            # A value runs over the end of a sentence only if it is the last thing said.
            value = r"(?:(?!\. ).)+?" if word else ".+?"
            pattern += f"(?P={name})" if name in names[:number] else f"(?P<{name}>{value})"
            pattern += re.escape(word)
        ending = r"(?= |$)" if english.endswith(".") else "$"
        found.append((english, words, re.compile(pattern + ending)))
    return sorted(found, key=lambda entry: -len("".join(entry[1])))

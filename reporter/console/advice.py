"""Messages are worded for the commands. In the browser, their advice names a page instead."""

import re

from flask import g

from reporter.messages import N_

ADMINISTRATOR = N_("The administrator can change that.")
ON_UPLOAD = N_("You can say how to read a file when you upload it.")
# Commands and the names of settings are the same in every language. The first that fits is used.
_PAGES = {
    r"`reporter check": N_("The Data page says more."),
    r"`reporter (run|regenerate)": N_("Regenerate the month."),
    r"`reporter resume": N_("An approver resumes it on the Review page."),
    r"`reporter (approve|retire|retry|send)|`--revision": N_("See the Review page."),
    r"`reporter status": N_("See the Now page."),
    r"\[data\]": N_("An approver sets the unit on the Data page."),
    r"`reporter |\[payment_index\.log\]|\bschedule\.[a-z]|\bdocs/": ADMINISTRATOR,
}
_FILE = r"(?:config/)?(?:reporter\.toml|console\.json)"
_SETTINGS, _SETTINGS_WORDS = rf"{_FILE}|\bdecimal = ", N_("the service’s settings")
_SENTENCE_END = re.compile(r"(?<=\.) (?=[A-Z`])|(?<=:) (?=`)")


def without_settings_file(text: str) -> str:
    words = g.language.gettext(_SETTINGS_WORDS)
    return re.sub(_FILE, lambda found: words if found.start() else words.capitalize(), text)


def for_browser(text: str, instead_of_settings: str = ADMINISTRATOR) -> str:
    """The first sentence of a line says what is wrong, and stays, unless it is only a command."""
    pages = _PAGES | {_SETTINGS: instead_of_settings}

    def reworded(sentence: str, first: bool) -> str:
        found = next((page for mark, page in pages.items() if re.search(mark, sentence)), "")
        stays = not found or (first and "`reporter" not in sentence)
        advice = str(g.language.gettext(found)) if found else ""
        if stays and re.search(_FILE, sentence):
            return f"{without_settings_file(sentence)} {advice}"
        return sentence if stays else advice

    return "\n".join(
        " ".join(dict.fromkeys(reworded(s, not n) for n, s in enumerate(_SENTENCE_END.split(line))))
        for line in text.split("\n")
    )

"""Wording is pinned in snapshot files. After a change that is meant, read the difference that
``pytest --snapshot-update`` makes to them.
"""

import datetime as dt
import re

from markupsafe import Markup

from reporter.analysis.inputs import Inputs
from reporter.analysis.runner import combine
from reporter.publish.edition_info import EditionInfo
from reporter.publish.redaction import copy_for
from reporter.publish.templating import environment

_SECTION = """
{% import "bulletin/models/" ~ e.models[0].name ~ ".html" as section %}
{% set m = e.models[0] %}
{% for part in parts %}
<h3>[{{ part }}]</h3>{{ section[part](m) }}
{% endfor %}
{% for code in m.banks.head(1).column("bank") if "body" in parts %}
<h3>[bank]</h3>{{ section.bank(m, code) }}{% endfor %}
"""


def copy_with(model, dataset, settings, period, audience="full", language="en"):
    """An audience's copy of an edition that has only this model."""
    results = {model.name: model.run(Inputs(dataset, settings, period))}
    info = EditionInfo(period, 1, dt.datetime(2025, 1, 10, tzinfo=dt.UTC))
    return copy_for(audience, language, combine(dataset, settings, period, results), info, settings)


def section_text(copy, parts=("finding", "distance", "body", "record", "annex")):
    """All that the copy's first model says. Its charts are named, and not drawn."""
    sandbox = environment(copy)
    sandbox.globals["chart"] = lambda panels, *_: "x" * any(not panel.empty for panel in panels)
    return readable(sandbox.from_string(_SECTION).render(parts=parts))


def readable(html):
    """A line for each paragraph, heading and row of a table, with no hole in any of them."""
    blocks = re.split(
        r"</?(?:p|li|h\d|tr|figcaption|div)\b[^>]*>", re.sub(r"</t[dh]>", " | ", html)
    )
    text = "\n".join(filter(None, (Markup(block).striptags() for block in blocks)))
    assert not re.search(r"\b(nan|NaN|None|inf|NaT)\b|%\(|[a-z]{2}\.[A-Z][a-z]", text)
    return text

"""The bulletin's own sentences, for the workbook and the console to repeat."""

from dataclasses import dataclass, field
from typing import Any

from jinja2 import Environment

from reporter.publish.templating import macros, worded_caveats


@dataclass(frozen=True)
class Sentences:
    """Each is HTML."""

    marks: str = ""
    overall_level: str = ""
    headline: str = ""
    bank_news: str = ""
    breadth: str = ""
    watchlist: str = ""
    overall_rule: str = ""
    caveats: list[str] = field(default_factory=list)
    trends: dict[str, str] = field(default_factory=dict)


def frame_sentences(sandbox: Environment) -> Sentences:
    e: Any = sandbox.globals["e"]
    say, phrase = macros(sandbox, "sentences"), macros(sandbox, "phrases")
    return Sentences(
        marks=say.marks(),
        overall_level=say.overall_level(),
        headline=say.headline(),
        bank_news=f"{phrase.new_alarms()} {macros(sandbox, 'news').closures()}",
        breadth=say.breadth(),
        watchlist=say.listed(e.watch.urgent, e.watch.on_signals),
        overall_rule=phrase.overall_rule(),
        caveats=worded_caveats(sandbox),
        trends={m.name: phrase.trend(m) for m in e.ran},
    )

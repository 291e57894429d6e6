"""What an edition says, in the reader's language, from the bulletin's own templates."""

import logging
from collections.abc import Callable, Hashable
from dataclasses import dataclass, field
from typing import Any, TypeVar

from flask import g
from jinja2 import Environment

from reporter.analysis.overall import OVERALL
from reporter.analysis.rows import Row, Rows
from reporter.archive.stored_edition import StoredEdition
from reporter.console.heatmap import level_at
from reporter.errors import FailedError
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.sentences import Sentences, frame_sentences
from reporter.publish.templating import environment, macros

log = logging.getLogger(__name__)
Words = TypeVar("Words")


@dataclass(frozen=True)
class EditionSentences(Sentences):
    findings: dict[str, str] = field(default_factory=dict)
    """By model, the weightiest first."""
    rules: dict[str, str] = field(default_factory=dict)


def sentences(edition: StoredEdition) -> EditionSentences:
    """All blank if today's templates cannot word it: pages then point to its bulletin."""

    def worded(sandbox: Environment) -> EditionSentences:
        view: Any = sandbox.globals["e"]
        return EditionSentences(
            **vars(frame_sentences(sandbox)),
            findings={m.name: macros(sandbox, "sentences").finding(m) for m in view.by_weight},
            rules={m.name: macros(sandbox, f"models/{m.name}").rules(m) for m in view.ran},
        )

    return _worded(edition, "frame", worded, EditionSentences())


def of_bank(edition: StoredEdition, model: str, bank: str) -> str:
    """What the bulletin's page for a bank says of one model, without its charts."""

    def worded(sandbox: Environment) -> str:
        view: Any = sandbox.globals["e"]
        words: str = macros(sandbox, f"models/{model}").bank(view.model(model), bank)
        return words

    ran = edition.analysis.results[model].status == "ok"
    return _worded(edition, (model, bank), worded, "") if ran else ""


def why_bank(edition: StoredEdition, bank: str) -> str:
    """The watchlist's reasons for a bank's level this month."""

    def worded(sandbox: Environment) -> str:
        row = level_at(edition, edition.period, OVERALL, "", bank) | {"bank": bank}
        words: str = macros(sandbox, "phrases").why(row)
        return words.strip()

    return _worded(edition, (OVERALL, bank), worded, "")


def as_reported(edition: StoredEdition, indicator: str, value: float | None) -> str:
    """A payment indicator in the bulletin's form; blank for any other figure."""

    def writers(sandbox: Environment) -> dict[str, Callable[[Row], str]]:
        names = Rows(edition.table("payment_indicators")).unique("indicator")
        return {name: macros(sandbox, "models/payment_index").in_units for name in names}

    known: dict[str, Callable[[Row], str]] = _worded(edition, "units", writers, {})
    write = known.get(indicator)
    return write({"indicator": indicator, "value": value}) if write else ""


def _worded(
    edition: StoredEdition, key: Hashable, word: Callable[[Environment], Words], blank: Words
) -> Words:
    def sandbox() -> Environment:
        made = environment(
            AudienceCopy(edition.analysis, edition.info, edition.settings, g.language)
        )
        made.globals["chart"] = lambda *panels, **options: ""
        return made

    def worded() -> Words:
        try:
            return word(edition.cache.get(("sandbox", g.language.code), sandbox))
        except FailedError:
            raise
        except Exception:
            log.exception("Today's templates cannot word %s", edition.name)
            return blank

    return edition.cache.get(("sentences", key, g.language.code), worded)

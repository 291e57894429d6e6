"""What an edition says, in the reader's language, from the bulletin's own templates."""

import logging
from dataclasses import dataclass, field
from typing import Any

from flask import g

from reporter.archive.stored_edition import StoredEdition
from reporter.errors import FailedError
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.sentences import Sentences, frame_sentences
from reporter.publish.templating import environment, macros

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class EditionSentences(Sentences):
    findings: dict[str, str] = field(default_factory=dict)
    """By model, the weightiest first."""
    rules: dict[str, str] = field(default_factory=dict)


def sentences(edition: StoredEdition) -> EditionSentences:
    """All blank if today's templates cannot word it: pages then point to its bulletin."""

    def worded() -> EditionSentences:
        try:
            return _worded(
                AudienceCopy(edition.analysis, edition.info, edition.settings, g.language)
            )
        except FailedError:
            raise
        except Exception:
            log.exception("Today's templates cannot word %s", edition.name)
            return EditionSentences()

    return edition.cache.get(("sentences", g.language.code), worded)


def _worded(copy: AudienceCopy) -> EditionSentences:
    sandbox = environment(copy)
    view: Any = sandbox.globals["e"]
    return EditionSentences(
        **vars(frame_sentences(sandbox)),
        findings={m.name: macros(sandbox, "sentences").finding(m) for m in view.by_weight},
        rules={m.name: macros(sandbox, f"models/{m.name}").rules(m) for m in view.ran},
    )

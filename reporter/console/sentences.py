"""What an edition says, in the reader's language, from the bulletin's own templates."""

import logging
from dataclasses import dataclass, field
from typing import Any

from flask import g

from reporter.archive.stored_edition import StoredEdition
from reporter.errors import FailedError
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.templating import environment

log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Sentences:
    overall_level: str = ""
    headline: str = ""
    breadth: str = ""
    caveats: list[str] = field(default_factory=list)
    findings: dict[str, str] = field(default_factory=dict)
    """By model, the weightiest first."""
    rules: dict[str, str] = field(default_factory=dict)


def sentences(edition: StoredEdition) -> Sentences:
    """All blank if today's templates cannot word it: pages then point to its bulletin."""

    def worded() -> Sentences:
        try:
            return _worded(
                AudienceCopy(edition.analysis, edition.info, edition.settings, g.language)
            )
        except FailedError:
            raise
        except Exception:
            log.exception("Today's templates cannot word %s", edition.name)
            return Sentences()

    return edition.cache.get(("sentences", g.language.code), worded)


def _worded(copy: AudienceCopy) -> Sentences:
    sandbox = environment(copy)
    view: Any = sandbox.globals["e"]

    def macros(name: str) -> Any:
        return sandbox.get_template(f"bulletin/{name}.html").module

    say, caveats = macros("sentences"), list[str]()
    say.gather_caveats(caveats)
    ran = [model for model in view.models if model.status == "ok"]
    return Sentences(
        overall_level=say.overall_level(),
        headline=say.headline(),
        breadth=say.breadth(),
        caveats=caveats,
        findings={model.name: say.finding(model) for model in view.by_weight},
        rules={model.name: macros(f"models/{model.name}").rules(model) for model in ran},
    )

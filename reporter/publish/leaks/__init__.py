"""The check on redaction: search a restricted copy for the banks that it may not name."""

from collections.abc import Iterable, Iterator, Mapping
from pathlib import PurePath
from typing import Any

import pandas as pd

from reporter.analysis.models import MODELS
from reporter.analysis.outcome import Analysis
from reporter.errors import FailedError
from reporter.language import catalogue
from reporter.messages import N_, Message
from reporter.publish.audience_copy import AudienceCopy
from reporter.publish.leaks.terms import Terms
from reporter.publish.leaks.texts import texts_in
from reporter.publish.redaction.clearance import bank_columns

# A group or a lag may be "3", and a currency "ALL", without being the bank of that code.
_DIMENSIONS = frozenset({"group", "currency", "instrument", "scenario", "bucket", "lags"})
_MOST_HITS = 5


class LeakSearch:
    """``analysis`` is the unredacted one: it says who the banks are."""

    def __init__(self, analysis: Analysis, copy: AudienceCopy) -> None:
        self._copy = copy
        banks = analysis.banks
        own, others = banks[banks["bank"] == copy.bank], banks[banks["bank"] != copy.bank]
        self._codes = set(others["bank"])
        self._frames = _frames(copy.analysis)
        self._homonyms = {copy.settings.data.currency} | {
            value
            for rows in self._frames.values()
            for column in _DIMENSIONS.intersection(rows)
            for value in rows[column].unique()
            if value in self._codes
        }
        self._terms = Terms(
            names=others["name"][others["name"] != others["bank"]],
            codes=others["bank"],
            allowed=[*own["bank"], *own["name"], copy.settings.report.institution],
        )

    def check_data(self) -> None:
        """Before rendering, each value stands alone, so even a code such as ``C`` shows."""
        self._refuse(dict.fromkeys(self._hits_in_data()))

    def check_files(self, files: Mapping[PurePath, bytes]) -> None:
        self._refuse(
            dict.fromkeys(
                (f"{name.name}, {place}", term)
                for name, content in files.items()
                for place, text in texts_in(name, content)
                for term in self._terms.in_document(text)
                if term not in self._homonyms
            )
        )

    def _refuse(self, hits: Iterable[tuple[str, str]]) -> None:
        lines = [f'  {place}: "{term}"' for place, term in hits]
        if lines:
            rest = Message(N_("  and %(count)s more"), {"count": len(lines) - _MOST_HITS})
            raise FailedError(
                N_(
                    'The copy for "%(audience)s" would name a bank that this '
                    "audience may not see, so the edition was not issued:"
                ),
                *lines[:_MOST_HITS],
                *[rest] * (len(lines) > _MOST_HITS),
                Message(N_("Reword the comment, template, setting or group, and run again.")),
                audience=self._copy.audience,
            )

    def _hits_in_data(self) -> Iterator[tuple[str, str]]:
        analysis, info = self._copy.analysis, self._copy.info
        for place, rows in self._frames.items():
            for column in bank_columns(rows):
                yield from ((place, code) for code in sorted(self._codes & set(rows[column])))
        texts = [(place, text) for place, rows in self._frames.items() for text in _cells(rows)]
        for name, result in analysis.results.items():
            texts += [(f"{name}, facts", text) for text in _strings(result.facts)]
            for message in filter(None, (result.reason, *result.caveats)):
                texts += [(f"{name}, caveat", text) for text in _strings(message.values)]
        for comment in info.comments:
            if comment.language in ("", self._copy.language.code):
                place = f"the comment on {comment.section}"
                texts += [(place, comment.text), (place, comment.author)]
        ours = {key for model in MODELS.values() for key in model.codes()} | set(catalogue("id"))
        for place, text in dict.fromkeys(texts):
            if text not in ours:
                yield from ((place, term) for term in self._terms.in_data(text))


def _frames(analysis: Analysis) -> dict[str, pd.DataFrame]:
    frames = {name: rows for name, rows in vars(analysis).items() if isinstance(rows, pd.DataFrame)}
    for result in analysis.results.values():
        frames |= {f"{result.model}, table {name}": rows for name, rows in result.tables.items()}
    return frames


def _cells(rows: pd.DataFrame) -> Iterator[str]:
    for name, column in rows.items():
        yield str(name)
        if column.dtype.kind == "O" and name not in _DIMENSIONS:
            yield from (cell for cell in column.unique() if isinstance(cell, str))


def _strings(value: Any) -> Iterator[str]:
    if isinstance(value, str):
        yield value
    elif isinstance(value, Message):
        yield from _strings(value.values)
    elif isinstance(value, Mapping):
        yield from map(str, value)
        yield from _strings([item for key, item in value.items() if key not in _DIMENSIONS])
    elif isinstance(value, list | tuple | set | frozenset):
        for item in value:
            yield from _strings(item)

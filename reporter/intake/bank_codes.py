"""One bank goes by several spellings: its name, BBCA.JK, or 8 where Excel dropped the zeros."""

import re
from collections import defaultdict
from dataclasses import replace

import pandas as pd

from reporter.intake.meaning.records import Piece, row_ids
from reporter.intake.schema import TABLES
from reporter.intake.vocabulary import words_of

_LEGAL_FORMS = {"pt", "tbk", "persero", "ltd", "limited", "plc", "inc"}


class BankCodes:
    """The codes of the ``banks`` table, or failing that of the balance sheets."""

    def __init__(self, pieces: list[Piece]) -> None:
        listed = [piece.frame for piece in pieces if piece.table == "banks"]
        listed = listed or [piece.frame for piece in pieces if piece.table == "balance_sheets"]
        self._codes = {code for frame in listed for code in frame["bank"].dropna().unique()}
        self._spellings: dict[str, set[str]] = defaultdict(set)
        for code in self._codes:
            self._spellings[_loosely(code)].add(code)
        for frame in (frame for frame in listed if "name" in frame):
            for code, name in frame[["bank", "name"]].dropna().itertuples(index=False):
                self._spellings[_loosely(str(name))].add(code)

    def apply(self, piece: Piece) -> tuple[Piece, dict[str, str]]:
        """The piece under the known codes, and the spellings that were changed."""
        column = "merged_into" if piece.table == "banks" else "bank"
        if column not in piece.frame:
            return piece, {}
        written = set(piece.frame[column].dropna().unique())
        changed = {w: code for w in sorted(written - self._codes) if (code := self._code_of(w))}
        if not changed:
            return piece, {}
        frame = piece.frame.assign(**{column: piece.frame[column].replace(changed)})
        ids, keys = row_ids(frame[[key for key in TABLES[piece.table].identity if key in frame]])
        # Two spellings on one date are two banks, or a mistake that is reported as an unknown one.
        if len(keys) < len(frame):
            return piece, {}
        frame = frame.set_axis(pd.Index(ids)).sort_index().reset_index(drop=True)
        return replace(piece, frame=frame), changed

    def _code_of(self, written: str) -> str:
        for spelling in (written, re.sub(r"\.[A-Za-z]{1,2}$| [A-Z]{2} Equity$", "", written)):
            if len(codes := self._spellings.get(_loosely(spelling), set())) == 1:
                return min(codes)
        return ""


def _loosely(text: str) -> str:
    words = words_of(re.sub(r"^(\d+)\.0$", r"\1", text))
    return "".join(word for word in words if word not in _LEGAL_FORMS).lstrip("0") or text

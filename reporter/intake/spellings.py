"""One bank goes by several spellings: its name, BBCA.JK, or 8 where Excel dropped the zeros."""

import re
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import replace

import pandas as pd

from reporter.intake.meaning.records import Piece, row_ids, with_text
from reporter.intake.schema import LINK_ENDS, TABLES
from reporter.intake.vocabulary import words_of

_LEGAL_FORMS = {"pt", "tbk", "persero", "ltd", "limited", "plc", "inc"}
_EXCHANGE = re.compile(r"\.[A-Za-z]{1,2}$| [A-Z]{2} Equity$")
BANK_COLUMNS = ("bank", "merged_into", *LINK_ENDS)
# What each column names, and the table that lists those things.
_NAMES = dict.fromkeys(BANK_COLUMNS, "bank") | {n: n for n in ("instrument", "currency", "group")}
_LISTS = {"bank": "banks", "instrument": "instruments"}


class Spellings:
    """Maps each spelling to the listed code, or failing that to the earliest spelling."""

    def __init__(self, pieces: Sequence[Piece]) -> None:
        self._canonical = {
            thing: _canonical_spellings(thing, pieces) for thing in {*_NAMES.values()}
        }

    def apply(self, piece: Piece) -> tuple[Piece, list[tuple[str, str, str]]]:
        """The piece in the canonical spellings, and each change as column, written and meant."""
        frame, changes = piece.frame, []
        for column, thing in _NAMES.items():
            if column in frame and (canonical := self._canonical[thing]):
                if not (written := sorted(canonical.keys() & set(frame[column].unique()))):
                    continue
                frame = with_text(frame)
                changes += [(column, text, canonical[text]) for text in written]
                respelled = frame[column].replace({text: canonical[text] for text in written})
                frame = frame.assign(**{column: respelled})
        if not changes:
            return piece, []
        ids, keys = row_ids(frame[[key for key in TABLES[piece.table].identity if key in frame]])
        # Two spellings on one date are two banks, or a mistake that is reported as an unknown one.
        if len(keys) < len(frame):
            return piece, []
        frame = frame.set_axis(pd.Index(ids)).sort_index().reset_index(drop=True)
        return replace(piece, frame=frame), changes


def _canonical_spellings(thing: str, pieces: Sequence[Piece]) -> dict[str, str]:
    lists = [piece.frame for piece in pieces if piece.table == _LISTS.get(thing)]
    listed = {code for frame in lists for code in frame[thing].dropna()}
    known: dict[str, set[str]] = defaultdict(set)
    for frame in lists:
        for column in frame.columns.intersection([thing, "name"]):
            for code, text in zip(frame[thing], frame[column], strict=True):
                if pd.notna(text):
                    known[_match_key(str(text))].add(code)
    canonical = {}
    for written in _in_order_of_appearance(thing, pieces):
        if written in listed:
            continue
        bare = _EXCHANGE.sub("", written) if thing == "bank" else written
        codes = known.get(_match_key(written)) or known.get(_match_key(bare))
        if not codes:
            known[_match_key(written)].add(written)
        elif len(codes) == 1 and written not in codes:
            canonical[written] = min(codes)
    return canonical


def _in_order_of_appearance(thing: str, pieces: Sequence[Piece]) -> list[str]:
    """Balance sheets come first, since other tables should follow their codes."""
    seen = []
    for piece in pieces:
        frame = piece.frame
        for column in (c for c, named in _NAMES.items() if named == thing and c in frame):
            first = frame[~frame[column].duplicated()].dropna(subset=column)
            dates = first["date"] if "date" in first else [pd.Timestamp.min] * len(first)
            rank = piece.table != "balance_sheets"
            seen += [(rank, date, text) for date, text in zip(dates, first[column], strict=True)]
    return list(dict.fromkeys(str(text) for *_, text in sorted(seen, key=lambda one: one[:2])))


def _match_key(text: str) -> str:
    words = words_of(re.sub(r"^(\d+)\.0$", r"\1", text))
    # Codes keep their points, since 1.1 is not 11.
    glue = "." if all(word.isdigit() for word in words) else ""
    return glue.join(word for word in words if word not in _LEGAL_FORMS).lstrip("0") or text

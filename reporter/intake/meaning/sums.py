"""Series that are sums of others: those under ``derive``, and an item given in both currencies."""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace

import pandas as pd

from reporter.intake.meaning.context import FileContext
from reporter.intake.meaning.naming import full_label, name_labels, wording
from reporter.intake.meaning.nesting import keeps_meaning
from reporter.intake.meaning.records import key_text
from reporter.intake.meaning.split import SeriesPart
from reporter.intake.problems import excerpt, refusal
from reporter.intake.schema import ITEMS
from reporter.intake.sheet import Block
from reporter.intake.vocabulary import (
    CURRENCY_SIDES,
    UNDER,
    Vocabulary,
    in_percent,
    label_key,
    parent_kind,
)
from reporter.messages import N_

NO_TERM = N_('%(name)s was not derived, since its table has no line "%(label)s".')
TWO_TERMS = N_(
    'Under derive, "%(label)s" could be "%(first)s" or "%(second)s". Write the one that is meant.'
)
BLANK_TERM = N_(
    "%(name)s is unknown for %(key)s, since one of the lines that it is derived from is blank. "
    "Write 0 where there is none."
)


@dataclass(frozen=True)
class Term:
    sign: int
    column: str
    """Its name among the block's series while the sum is made."""
    parts: Sequence[SeriesPart] = ()
    """Empty for a series that an earlier sum made."""


Sums = dict[str, list[Term]]


def find_sums(parts: Sequence[SeriesPart], block: Block, context: FileContext) -> Sums:
    sums = dict(_currency_sums(parts, context.vocabulary))
    for name, written in context.source.sums.items():
        terms, missing = [], []
        for n, (sign, label) in enumerate(written):
            if label in sums:
                terms.append(Term(sign, label))
            elif found := _labelled(parts, label, block):
                terms.append(_term(sign, name, f"{n} {label}", found))
            else:
                missing.append(label)
        for _, label in written if terms else ():
            context.vocabulary.unseen_labels.pop(label_key(label), None)
        if terms and missing:
            context.left_out(block, NO_TERM, "warning", name=name, label=excerpt(missing[0]))
        # A sum that lacks a line is unknown, even if a line of the file has its name.
        if terms:
            sums[name] = [] if missing else terms
    return sums


def _term(sign: int, name: str, label: str, parts: Sequence[SeriesPart]) -> Term:
    """Its figures are read as the sum's own would be: in its unit, and with its scale."""
    return Term(sign, f"{name} [{label}]", [replace(part, name=name) for part in parts])


def _labelled(parts: Sequence[SeriesPart], label: str, block: Block) -> list[SeriesPart]:
    """The parts of the one series that has this label, or these lowest labels, or this name."""
    key = label_key(label)

    def ends_so(part: SeriesPart) -> bool:
        levels = name_labels(part.labels)
        return any(label_key(" ".join(levels[n:])) == key for n in range(len(levels)))

    found = (
        [part for part in parts if label_key(full_label(part.labels)) == key]
        or [part for part in parts if ends_so(part)]
        or [part for part in parts if part.name == label]
    )
    rivals = {wording(part.labels): full_label(part.labels) for part in found}
    if len(rivals) > 1:
        first, second, *_ = map(excerpt, rivals.values())
        place = block.sheet.place()
        raise refusal("layout", TWO_TERMS, place, label=excerpt(label), first=first, second=second)
    return found


def _currency_sums(
    parts: Sequence[SeriesPart], vocabulary: Vocabulary
) -> Iterator[tuple[str, list[Term]]]:
    """Items that have no row of their own, but one in local and one in foreign currency."""
    sides: dict[str, dict[tuple[str, ...], list[SeriesPart]]] = {}
    for part in parts:
        if UNDER not in "".join(part.labels[-1:]) or any(map(in_percent, part.labels)):
            continue
        *above, side, label = part.labels[-1].split(UNDER)
        name = vocabulary.series(label)
        if name in ITEMS and all(keeps_meaning(parent, name, vocabulary) for parent in above):
            sides.setdefault(name, {}).setdefault((parent_kind(side), *above), []).append(part)
    for name in [name for name in sides if all(part.name != name for part in parts)]:
        found = {key: rows for key, rows in sides[name].items() if key[0] in CURRENCY_SIDES}
        once = all(len({wording(part.labels) for part in rows}) == 1 for rows in found.values())
        if once and len(found) == 2 and len({key[1:] for key in found}) == 1:
            yield name, [_term(1, name, key[0], rows) for key, rows in found.items()]


def with_sums(
    frame: pd.DataFrame, sums: Sums, keys: list[str], block: Block, context: FileContext
) -> pd.DataFrame:
    """The frame with each sum in place of its terms. A blank term leaves the sum unknown."""
    for name, terms in sums.items():
        figures = frame.reindex(columns=[term.column for term in terms])
        signed = figures * [term.sign for term in terms]
        frame[name] = signed.sum(axis=1, skipna=False, min_count=1)
        if (partly := frame[name].isna() & figures.notna().any(axis=1)).any():
            first = frame.loc[partly, keys].iloc[0]
            context.left_out(block, BLANK_TERM, "warning", name=name, key=key_text(first))
    return frame.drop(columns=[t.column for terms in sums.values() for t in terms if t.parts])

"""The name of a series, from the labels over its column or beside its row."""

from collections import Counter
from collections.abc import Sequence

from reporter.intake.cells.dates import dates_in
from reporter.intake.cells.text import is_total
from reporter.intake.meaning.context import FileContext
from reporter.intake.problems import excerpt
from reporter.intake.schema import AMOUNTS, ITEMS, TABLES
from reporter.intake.sheet import Block, joined_labels
from reporter.intake.vocabulary import (
    OMITTED,
    PRICE_WORDS,
    Vocabulary,
    in_percent,
    is_qualifier,
    is_unit,
    label_key,
    slug,
    unit_in,
    words_of,
)
from reporter.messages import N_

SEVERAL = N_(
    'Several series could be %(name)s, such as "%(label)s", so none was taken for it. '
    "Choose one under columns for this source in config/reporter.toml."
)
Labels = tuple[str, ...]
# Later stages take a column of these names for a key.
_KEYS = ("date", "bank", "period", "since", "closed", "end")
_DEFAULT_SERIES = {"prices": "price", "positions": "amount"}


def name_labels(labels: Sequence[str]) -> list[str]:
    """The labels that name something: no blanks, repeats or units."""
    return [label for label in dict.fromkeys(labels) if not is_unit(label)]


def full_label(labels: Sequence[str]) -> str:
    return " ".join(name_labels(labels))


def is_nameless(labels: Sequence[str], vocabulary: Vocabulary) -> bool:
    return all(is_neutral(label, vocabulary) for label in name_labels(labels))


def is_neutral(label: str, vocabulary: Vocabulary) -> bool:
    """Whether a label says only "the figure", and leaves what it is to be said elsewhere."""
    if vocabulary.meaning(label) == "value":
        return True
    closing = PRICE_WORDS.meaning(label) == "price" or label_key(label) == "rate"
    return closing and vocabulary.table == "macro" and not vocabulary.mapped(label)


def known_name(labels: Sequence[str], vocabulary: Vocabulary) -> str:
    levels = name_labels(labels)
    whole = [" ".join(filter(None, labels)), " ".join(levels)]
    for label in (*whole, *reversed(levels)):
        if (mapped := vocabulary.mapped(label)) not in ("", "value"):
            return mapped
    levels = [level for level in levels if not is_neutral(level, vocabulary)]
    # Of an index's quotes, only the close is the index.
    if vocabulary.table == "macro" and any(map(PRICE_WORDS.series, levels)):
        return ""
    name = next(
        filter(None, (vocabulary.series(" ".join(levels[n:])) for n in range(len(levels) - 1))), ""
    )
    if levels and not name and not any(map(is_qualifier, levels[:-1])):
        name = vocabulary.series(levels[-1])
        if name in ITEMS and any(vocabulary.measures_otherwise(level) for level in levels[:-1]):
            return ""
    return "" if name in AMOUNTS and any(map(in_percent, labels)) else name


def names_of(labelled: Sequence[Labels], block: Block, context: FileContext) -> list[str]:
    """One name for each set of labels; ``OMITTED`` for a series that is not wanted."""
    vocabulary = context.vocabulary
    distinct = list(dict.fromkeys(labelled))
    known = {labels: known_name(labels, vocabulary) for labels in distinct}
    # Beside "Close", "Value" is the value traded.
    default = "" if "price" in known.values() else _DEFAULT_SERIES.get(vocabulary.table, "")
    for labels in distinct:
        blank_among_others = len(distinct) > 1 and not name_labels(labels)
        if not known[labels] and is_nameless(labels, vocabulary) and not blank_among_others:
            known[labels] = context.series(block) or default
    if "price" not in known.values() and vocabulary.table == "prices":
        known = {labels: "price" if n == "adj_close" else n for labels, n in known.items()}
    _resolve_name_clashes(known, block, context)
    unknown = [labels for labels in distinct if not known[labels]]
    leaves = Counter(_lowest_label(labels, vocabulary) for labels in unknown)
    for labels in unknown:
        leaf = _lowest_label(labels, vocabulary)
        text = leaf if leaves[leaf] == 1 else joined_labels(labels)
        known[labels] = _name_of_unknown(text, labels, block, context)
    if block.across and vocabulary.table in ("system", "macro"):
        # Two rows whose labels differ only in punctuation are still two series.
        seen = Counter[str]()
        for labels in (labels for labels in unknown if known[labels] != OMITTED):
            seen[name := known[labels]] += 1
            known[labels] = name if seen[name] == 1 else f"{name}_{seen[name]}"
    return [known[labels] for labels in labelled]


def _lowest_label(labels: Labels, vocabulary: Vocabulary) -> str:
    """The lowest label, with those above it where alone it would mislead."""
    levels = name_labels(labels) or [label for label in labels if label]
    if levels and vocabulary.meaning(levels[-1]):
        return joined_labels(labels)
    return levels[-1] if levels else ""


def wording(labels: Labels) -> frozenset[str]:
    """The labels without scales such as "million", for telling whether two series differ."""
    return frozenset(
        label_key(label) for label in labels if not (is_unit(label) and unit_in(label))
    ) - {""}


def _resolve_name_clashes(known: dict[Labels, str], block: Block, context: FileContext) -> None:
    """Two different labels cannot both be loans, unless one is called exactly that."""
    for name, count in Counter(known.values()).items():
        rivals = [labels for labels in known if known[labels] == name] if count > 1 else []
        if name in ("", OMITTED) or len(set(map(wording, rivals))) < 2:
            continue
        mapped = [r for r in rivals if any(map(context.vocabulary.mapped, (full_label(r), *r)))]
        winners = mapped or [r for r in rivals if wording(r) == {label_key(name)} and name in r]
        if not winners and context.vocabulary.table == "system":
            # Beside groups of banks, the system is "All banks".
            whole = [r for r in rivals if any(is_total(label, phrase=False) for label in r[:-1])]
            winners = whole if len(whole) == 1 else []
        for labels in rivals:
            known[labels] = name if labels in winners else ""
        if not winners:
            report_name_clash(name, full_label(rivals[0]), block, context)


def report_name_clash(name: str, label: str, block: Block, context: FileContext) -> None:
    setting = {"columns": {label: name}}
    context.left_out(block, SEVERAL, "warning", setting, name=name, label=excerpt(label))


def _name_of_unknown(text: str, labels: Labels, block: Block, context: FileContext) -> str:
    vocabulary = context.vocabulary
    if not context.source.other_columns:
        return OMITTED
    if not vocabulary.table:
        sheet = dates_in(context.own_sheet(block))[1]
        if sheet and is_nameless(labels, vocabulary):
            return f"{sheet} {text}".strip()
        name = text or next((row[0] for row in block.titles if row), "value")
        return f"{name}_other" if name in _KEYS else name
    levels = name_labels(labels)
    if vocabulary.mapped(text) == "value":
        return "value"
    # Every download from a price site has a "Close", so the file's name must tell them apart.
    if is_nameless(labels, vocabulary):
        own = text and (not levels or vocabulary.table == "prices")
        text = (text if own else "") or context.subject(block) or text
    elif vocabulary.table == "macro" and any(map(PRICE_WORDS.series, levels)):
        others = [level for level in levels if not PRICE_WORDS.series(level)]
        quotes = filter(PRICE_WORDS.series, levels)
        text = " ".join((*(others or [context.subject(block)]), *quotes))
    name = slug(text) or "value"
    if name in TABLES[vocabulary.table].columns:
        name = "_".join(words_of(text))
    return f"{name}_other" if name in (*TABLES[vocabulary.table].columns, *_KEYS) else name

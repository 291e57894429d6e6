"""What stands among the banks of a regulator's table: subtotals, groups and names."""

from dataclasses import replace

import numpy as np
import pandas as pd

from reporter.intake.cells.text import is_total
from reporter.intake.meaning.axes import Axes
from reporter.intake.meaning.figures import FigureField
from reporter.intake.meaning.records import Piece
from reporter.intake.meaning.roles import TOTALS, ClassifiedBlock
from reporter.intake.sheet import Field
from reporter.intake.vocabulary import is_unit, parent_kind

_ROUNDING = 1e-3


def without_subtotals(table: ClassifiedBlock) -> ClassifiedBlock:
    """Leave out rows with no code or number that add up the banks above, below or in all."""
    block, banks = table.block, table.with_role("bank", "code", "name")
    if not table.with_role("bank", "name") or not block.sheet.cells.size or block.across:
        return table
    keys = [f for f in (*banks, *table.with_role("row_number")) if f.blank.mean() < 0.7]
    loose = np.any([field.blank for field in keys], axis=0)
    if not keys or len(banks) + len(table.with_role("row_number")) < 2 or not loose.any():
        return table
    read = [
        FigureField(block, field, table.context).readings() for field in table.with_role("value")
    ]
    ways = [np.nan_to_num(np.column_stack(columns)) for columns in zip(*read, strict=True)]
    named = np.any([field.matching(is_total) for field in banks], axis=0)
    edges = [-1, *np.flatnonzero(loose | named).tolist(), len(block)]
    totals, heads = np.zeros((2, len(block)), dtype=bool)
    whole = [way[~(loose | named)].sum(axis=0) for way in ways]
    for before, at, after in zip(edges, edges[1:], edges[2:], strict=False):
        for way, everything in zip(ways, whole, strict=True):
            heads[at] |= not named[at] and _adds_up(way[at], way[at + 1 : after].sum(axis=0))
            above = _adds_up(way[at], way[before + 1 : at].sum(axis=0))
            totals[at] |= heads[at] or above or _adds_up(way[at], everything)
    if not totals.any():
        return table
    table.context.left_out(block, TOTALS, "note")
    if heads.any() and not table.with_role("section", "group"):
        # A subtotal over its banks names their group.
        names = max(banks, key=lambda field: (~field.blank[heads]).sum())
        latest = np.maximum.accumulate(np.where(heads, np.arange(len(block)), -1))
        cells = np.where(latest < 0, "", names.record_texts[latest])
        section = Field((), cells, names.rows, names.columns, "section")
        table = replace(table, roles=table.roles | {section: "section"}).changed({})
    return table.only(~totals)


def _adds_up(row: np.ndarray, sums: np.ndarray) -> bool:
    """In at least half of its columns, since ratios do not add up."""
    same = np.isclose(row, sums, rtol=_ROUNDING, atol=0)[row != 0]
    return bool(same.any() and same.mean() >= 0.5)


def names_and_groups(
    table: ClassifiedBlock, axes: Axes, records: np.ndarray, dates: np.ndarray
) -> Piece | None:
    """The banks as a table of returns lists them: under headings, or with columns set as such."""
    if (bank := axes.in_rows.get("bank")) is None:
        return None
    fields = {role: field for role in ("name", "group") for field in table.with_role(role)}
    for field in (field for field in table.with_role("section") if field in axes.spare):
        words = table.context.vocabulary
        other = any(t and (words.series(t) or is_unit(t) or parent_kind(t)) for t in field.texts)
        if not other and len(field.texts) > 1 and _one_for_each(bank, field):
            fields.setdefault("group", field)
    if not fields:
        return None
    for field in (field for field in table.with_role("bank") if field is not bank):
        fields.setdefault("name", field)
    columns = {name: field.record_texts[records] for name, field in fields.items()}
    frame = pd.DataFrame({"bank": bank.record_texts[records], "since": dates[records], **columns})
    frame = changes_only(frame.mask(frame == ""))
    return Piece("banks", frame, table.block.sheet.name, monthly=True, implied=True)


def _one_for_each(bank: Field, field: Field) -> bool:
    return len(pd.DataFrame({0: bank.codes, 1: field.codes}).drop_duplicates()) == len(bank.texts)


def changes_only(banks: pd.DataFrame) -> pd.DataFrame:
    """Each bank's first row, and those in which its name or group changes."""
    banks = banks.drop_duplicates(["bank", "since"], keep="last").sort_values(["bank", "since"])
    stated = banks.drop(columns=["bank", "since"]).groupby(banks["bank"]).ffill().fillna("")
    stated["bank"] = banks["bank"]
    return banks[(stated != stated.shift()).any(axis=1)].reset_index(drop=True)

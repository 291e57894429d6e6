"""The banks' names and groups, where a table of returns gives them beside its figures."""

import numpy as np
import pandas as pd

from reporter.intake.meaning.axes import Axes
from reporter.intake.meaning.records import Piece
from reporter.intake.meaning.roles import ClassifiedBlock
from reporter.intake.sheet import Field
from reporter.intake.vocabulary import is_unit, parent_kind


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

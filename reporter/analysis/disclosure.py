"""The rules by which a declaration lets a figure into a restricted copy.

Nothing is disclosed without one. Rows that name another bank are removed whatever the rule.
"""

from collections.abc import Callable, Mapping
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

Tables = Mapping[str, pd.DataFrame]


@dataclass(frozen=True)
class Reader:
    """A restricted audience, as one model's rules see it."""

    fewest: int
    """A figure that rests on fewer banks than this could identify one."""
    bank: str
    """The reader's own code; blank for the anonymous audience."""
    tables: Tables
    """The model's tables, whole."""
    disclosed: Tables
    """The tables as the reader gets them, for the rules of facts and of levels."""
    group_is_shown: Callable[[pd.DataFrame, int], np.ndarray]
    """Whether each row's group is shown in its month, and in this many months before."""

    def enough(self, banks: Any) -> Any:
        """For a count, or a column of counts. Zero identifies nobody; a blank is not enough."""
        return (banks == 0) | (banks >= self.fewest)

    def too_few(self, banks: Any) -> Any:
        return self.enough(banks) ^ True  # "not", for a bool and a column alike


Rule = Callable[[Any, Reader], "bool | pd.Series[bool]"]
"""Given a whole table, in which rows a column may be shown; given the facts, whether a fact may."""


def ALWAYS(record: Any, reader: Reader) -> bool:
    return True


def NEVER(record: Any, reader: Reader) -> bool:
    return False


def across_banks(count: str) -> Rule:
    """Shown where the column or fact ``count`` says that enough banks lie behind the figure."""
    return lambda record, reader: reader.enough(record[count])


def group_change(months: int) -> Rule:
    """For a group's change over some months: a change from a withheld month gives it away."""
    return lambda rows, reader: pd.Series(reader.group_is_shown(rows, months), rows.index)


GROUP_SHARE = group_change(3)
"""The shares on either side of a withheld month give its change, so the next waits a quarter."""


def labelled_as(rows: pd.DataFrame, others: pd.DataFrame, *labels: str) -> "pd.Series[bool]":
    """Which rows have the labels of one of ``others``: for a table that counts no banks itself."""
    own, wanted = (pd.MultiIndex.from_frame(table[list(labels)]) for table in (rows, others))
    return pd.Series(own.isin(wanted), rows.index)


def as_in(table: str, column: str) -> Rule:
    """For the value of a level: shown in the months in which the reader's table shows it."""

    def rule(levels: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
        rows = reader.disclosed[table]
        return levels["period"].isin(rows.loc[rows[column].notna(), "period"])

    return rule


@dataclass(frozen=True)
class Rebuilt:
    """For a fact that repeats figures of the tables: it is made again from the reader's tables."""

    build: Callable[[Tables], Any]

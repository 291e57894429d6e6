"""What one restricted audience may see of any table or sentence."""

from collections.abc import Hashable, Iterable
from functools import partial
from typing import Any

import numpy as np
import pandas as pd

from reporter.analysis.disclosure import Reader, Tables
from reporter.analysis.outcome import Analysis
from reporter.long_columns import factorize
from reporter.messages import Message
from reporter.publish.redaction.groups import group_months
from reporter.settings.audiences import AudienceSettings


def bank_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in map(str, table) if name == "bank" or name.endswith("_bank")]


class Clearance:
    """``bank`` is the reader's own code, or "" for the anonymous audience."""

    def __init__(self, analysis: Analysis, bank: str, rules: AudienceSettings) -> None:
        self.bank = bank
        self.banks = {"", bank}
        self._rules = rules
        # A bank can take itself out of any total.
        self.fewest_banks = rules.min_banks + bool(bank)
        self._own_groups = analysis.banks["group"][analysis.banks["bank"] == bank].tolist()
        months = group_months(analysis, bank, rules)
        self._withheld_months = months.index[~months]
        self.groups = {group for period, group in months.index[months] if period == analysis.period}
        events = analysis.events[analysis.events["bank"].isin(self.banks)]
        self._event_months = events.groupby("event")["period"].agg(list).to_dict()
        self._withheld = {
            *(set(analysis.banks["group"]) - self.groups),
            *(set(analysis.events["event"]) - set(rules.cleared_events)),
        } - {""}

    def reader(self, tables: Tables, month: str = "") -> Reader:
        """``month`` is that of tables with no date in them. Blank: they sum up all months."""
        shown = partial(self._group_is_shown, month=month)
        return Reader(self.fewest_banks, self.bank, tables, {}, shown)

    def rows(self, table: pd.DataFrame, reader: Reader) -> pd.DataFrame:
        """The rows that name no other bank, withheld group or other's event, by their index."""
        for column in bank_columns(table):
            table = table[table[column].isna() | table[column].isin(self.banks)]
        if "group" in table:
            shown = reader.group_is_shown(table, 0)
            if self.bank and "bank" in table:
                shown |= (table["bank"] == self.bank).to_numpy()
            table = table[shown]
        if "event" in table:
            table = self._with_cleared_events(table)
        return table

    def messages(self, messages: Iterable[Message]) -> tuple[Message, ...]:
        return tuple(filter(self._may_read, messages))

    def _may_read(self, message: Message) -> bool:
        return message.bank in self.banks and all(
            self._may_read(value) if isinstance(value, Message) else value not in self._withheld
            for value in message.values.values()
        )

    def _group_is_shown(self, table: pd.DataFrame, months_back: int, month: str) -> np.ndarray:
        groups = table["group"].fillna("")
        shown = groups.isin(self.groups).to_numpy(copy=True)
        dates = [table[name] for name in ("period", "date") if name in table]
        if dates or month:
            codes, distinct = factorize(dates[0] if dates else pd.Series([month] * len(table)))
            periods = pd.PeriodIndex([*distinct, None], freq="M")
            for back in range(months_back + 1):
                months = pd.MultiIndex.from_arrays([(periods - back).astype(str)[codes], groups])
                shown &= ~months.isin(self._withheld_months)
        else:
            # A total over all months, less an earlier edition's, gives the month between them.
            shown &= ~groups.isin(self._withheld_months.get_level_values("group")).to_numpy()
        if "banks" in table:
            fewest = self._rules.min_banks + groups.isin(self._own_groups)
            shown &= (table["banks"] >= fewest).to_numpy()
        return shown | (groups == "").to_numpy()

    def _with_cleared_events(self, table: pd.DataFrame) -> pd.DataFrame:
        """An event's name can name a bank in other words, so it gives way to the month."""

        def shown(row: dict[Hashable, Any]) -> str:
            if not row["event"] or row["event"] in self._rules.cleared_events:
                return str(row["event"])
            months = self._event_months[row["event"]]
            # Several events may share a name: take the one whose month this row mentions.
            return next((str(cell) for cell in row.values() if str(cell) in months), months[0])

        table = table.assign(event=table["event"].fillna(""))
        table = table[table["event"].isin(["", *self._event_months])]
        return table.assign(event=pd.array(list(map(shown, table.to_dict("records"))), "str"))

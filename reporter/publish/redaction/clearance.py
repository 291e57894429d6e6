"""What one restricted audience may see of any table or sentence."""

from collections.abc import Hashable, Iterable
from functools import cache
from typing import Any

import numpy as np
import pandas as pd

from reporter.analysis.outcome import Analysis
from reporter.analysis.overall import OVERALL
from reporter.messages import Message
from reporter.publish.redaction.groups import shown_groups
from reporter.settings.audiences import AudienceSettings


def bank_columns(table: pd.DataFrame) -> list[str]:
    return [name for name in table if name == "bank" or str(name).endswith("_bank")]


class Clearance:
    """``bank`` is the reader's own code, or "" for the anonymous audience."""

    def __init__(self, analysis: Analysis, bank: str, rules: AudienceSettings) -> None:
        self.bank = bank
        self.banks = {"", bank}
        self._rules = rules
        # A bank can take itself out of any total.
        self.fewest_banks = rules.min_banks + bool(bank)
        self._period = analysis.period
        self._others = analysis.banks[analysis.banks["bank"] != bank]
        self._own_groups = analysis.banks["group"][analysis.banks["bank"] == bank].tolist()
        levels = analysis.levels
        self._judged = levels[(levels["model"] == OVERALL) & (levels["bank"] != "")]
        self.groups = self._groups_now()
        self._groups_among = cache(self._groups_among_banks)
        events = analysis.events[analysis.events["bank"].isin(self.banks)]
        self._event_months = events.groupby("event")["period"].agg(list).to_dict()
        self._withheld = {
            *(set(analysis.banks["group"]) - self.groups),
            *(set(analysis.events["event"]) - set(rules.cleared_events)),
        } - {""}

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows that name no other bank, withheld group or other's event, by their index."""
        for column in bank_columns(table):
            table = table[table[column].isna() | table[column].isin(self.banks)]
        if "group" in table:
            shown = self._group_is_shown(table)
            if self.bank and "bank" in table:
                shown |= (table["bank"] == self.bank).to_numpy()
            table = table[shown]
        if "event" in table:
            table = self._with_cleared_events(table)
        return table

    def messages(self, messages: Iterable[Message]) -> tuple[Message, ...]:
        return tuple(
            message
            for message in messages
            if message.bank in self.banks and self._withheld.isdisjoint(message.values.values())
        )

    def _groups_now(self) -> frozenset[str]:
        now = self._judged[self._judged["period"] == self._period].set_index("bank")["level"]
        members = self._others[~self._others["closed"]]
        return shown_groups(members.assign(level=members["bank"].map(now)), self._rules)

    def _groups_among_banks(self, banks: frozenset[str]) -> frozenset[str]:
        members = self._others[self._others["bank"].isin(banks)]
        return self.groups & shown_groups(members.assign(level=""), self._rules)

    def _group_is_shown(self, table: pd.DataFrame) -> np.ndarray:
        """A group that is large enough today may have been one bank ten years ago."""
        groups = table["group"].fillna("")
        shown = groups.isin(self.groups).to_numpy(copy=True)
        if "period" in table:
            present = self._judged.groupby("period")["bank"].agg(frozenset).to_dict()
            for period, rows in table.groupby("period").indices.items():
                then = self._groups_among(present.get(period, frozenset()))
                shown[rows] = groups.iloc[rows].isin(then)
        if "banks" in table:
            fewest = self._rules.min_banks + groups.isin(self._own_groups)
            shown &= (table["banks"] >= fewest).to_numpy()
        return shown | (groups == "").to_numpy()

    def _with_cleared_events(self, table: pd.DataFrame) -> pd.DataFrame:
        """An event's name can name a bank in other words, so it gives way to the month."""

        def shown(row: dict[Hashable, Any]) -> str:
            if not row["event"] or row["event"] in self._rules.cleared_events:
                return row["event"]
            months = self._event_months[row["event"]]
            # Several events may share a name: take the one whose month this row mentions.
            return next((str(cell) for cell in row.values() if str(cell) in months), months[0])

        table = table.assign(event=table["event"].fillna(""))
        table = table[table["event"].isin(["", *self._event_months])]
        return table.assign(event=pd.array(list(map(shown, table.to_dict("records"))), "str"))

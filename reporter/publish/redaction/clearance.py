"""What one restricted audience may see of any table or sentence."""

from collections.abc import Iterable
from functools import cache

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
        self._period = analysis.period
        self._others = analysis.banks[analysis.banks["bank"] != bank]
        levels = analysis.levels
        self._judged = levels[(levels["model"] == OVERALL) & (levels["bank"] != "")]
        self.groups = self._groups_now()
        self._groups_among = cache(self._groups_among_banks)
        events = analysis.events[analysis.events["bank"].isin(self.banks)]
        self.events = {
            name: name if name in rules.cleared_events else month
            for name, month in zip(events["event"][::-1], events["period"][::-1], strict=True)
        }
        self._withheld = {
            *(set(analysis.banks["group"]) - self.groups),
            *(set(analysis.events["event"]) - set(self.events.values())),
        } - {""}

    def rows(self, table: pd.DataFrame) -> pd.DataFrame:
        """The rows that name no other bank, withheld group or other bank's event."""
        for column in bank_columns(table):
            table = table[table[column].isna() | table[column].isin(self.banks)]
        if "group" in table:
            shown = np.array(self._group_is_shown(table), dtype=bool)
            if self.bank and "bank" in table:
                shown |= (table["bank"] == self.bank).to_numpy()
            table = table[shown]
        if "event" in table:
            names = table["event"].fillna("").map({"": ""} | self.events)
            table = table.assign(event=names.astype("str"))[names.notna()]
        return table.reset_index(drop=True)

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

    def _group_is_shown(self, table: pd.DataFrame) -> list[bool]:
        """A group that is large enough today may have been one bank ten years ago."""
        groups = table["group"].fillna("")
        if "period" not in table:
            return [not group or group in self.groups for group in groups]
        present = self._judged.groupby("period")["bank"].agg(frozenset)
        return [
            not group or group in self._groups_among(present.get(period, frozenset()))
            for group, period in zip(groups, table["period"], strict=True)
        ]

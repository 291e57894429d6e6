"""The watchlist, in the parts that every output counts alike, and the banks that matter on it."""

from functools import cached_property

import pandas as pd

from bankrisk.levels import ELEVATE, GUARDED, RANKS, SEVERE
from reporter.analysis.bank_runs.tables import RULE_NOTES
from reporter.analysis.overall import NOT_ALL_MODELS, OVERALL, SIGNALS_ALONE
from reporter.analysis.rows import Row, Rows
from reporter.long_columns import equals

# A listed bank with this share of the system matters at any level, however long it has stood.
SIZEABLE_SHARE = 0.02
# With this share, its alarm matters however long it has stood.
NOTABLE_SHARE = 0.01
# For this many months an alarm is news at any bank.
NEWS_MONTHS = 3
BRIEF_ROWS, LEADING_ALARMS = 5, 3


def without_routine_notes(watchlist: pd.DataFrame) -> pd.DataFrame:
    """What holds for most banks would only crowd the list. A bank's own page still says it."""
    return watchlist.assign(note=watchlist["note"].replace([SIGNALS_ALONE, NOT_ALL_MODELS], ""))


class Watchlist:
    """An alarm is a level of elevate or worse, or the loss of a listed bank's level."""

    def __init__(self, rows: Rows, most_rows: int, levels: pd.DataFrame, banks: Rows) -> None:
        self._most_rows, self._levels, self._banks = most_rows, levels, banks
        self.listed, self.left = rows.without(change="left"), rows.where(change="left")
        self.entered = rows.where(change="entered")
        self.urgent = self.listed.where(on_signals=False)
        self.on_signals = self.listed.where(on_signals=True)

    @cached_property
    def ranked(self) -> Rows:
        """By what matters, with ``months_at_level``, ``new_alarm`` and ``matters``."""
        # A bank that has closed has no share of the system, but the run model knows its size.
        closures = self._levels.loc[equals(self._levels["note"], RULE_NOTES["closed"]), "bank"]
        weighty = {*self._banks.where(systemic=True).column("bank"), *closures}
        months, in_alarm = self._months_held(SEVERE), self._months_held(ELEVATE)
        rows = []
        for row in self.listed:
            level, stood, share = row["level"], months.get(row["bank"], 1), row["share"] or 0
            alarm = level == "no_data" or RANKS[level] >= ELEVATE
            large = row["bank"] in weighty or share >= SIZEABLE_SHARE
            notable = in_alarm.get(row["bank"], 1) <= NEWS_MONTHS or share >= NOTABLE_SHARE
            new = stood == 1 and not row["on_signals"]
            # The first that holds gives the bank its place.
            judged = not row["on_signals"]
            kinds = [alarm and new, alarm and large, large and judged, alarm and notable]
            kinds += [new, alarm, judged, True]
            place = kinds.index(True)
            rank = GUARDED if level == "no_data" else RANKS[level]
            facts = {"months_at_level": stood, "new_alarm": place == 0, "matters": place <= 4}
            facts |= {"alarm": alarm, "large": large}
            rows.append(((place, not large, -rank, -share), row | facts))
        return Rows(row for _, row in sorted(rows, key=lambda pair: pair[0]))

    @cached_property
    def new_alarms(self) -> Rows:
        return self.ranked.where(new_alarm=True)

    @cached_property
    def closed(self) -> Rows:
        """The banks that have left the list because they closed."""
        return self.left.where(bank=self._banks.where(closed=True).column("bank"))

    @cached_property
    def brief(self) -> Rows:
        """For page 1. Many new alarms at small banks leave room for the large banks."""

        def later(place: int, row: Row) -> bool:
            return place >= LEADING_ALARMS and not row["large"]

        matter = list(enumerate(self.ranked.where(matters=True)))
        chosen = sorted(matter, key=lambda pair: later(*pair))[:BRIEF_ROWS]
        return Rows(row for _, row in sorted(chosen, key=lambda pair: pair[0]))

    @cached_property
    def shown(self) -> Rows:
        """The banks of page 1, then the rest. A small bank that is guarded displaces no alarm."""
        first = self.brief.column("bank")
        rows = self.ranked.in_order("bank", first)
        first += rows.where(large=True, matters=True).column("bank")
        kept = sorted(rows, key=lambda row: not (row["alarm"] or row["bank"] in first))
        room = min(self._most_rows, len(self.urgent) + 5)
        return rows.where(bank=[row["bank"] for row in kept[:room]])

    @cached_property
    def _past_ranks(self) -> pd.DataFrame:
        """Months × listed banks, the latest month first."""
        rows = self._levels.loc[equals(self._levels["model"], OVERALL), ["period", "bank", "level"]]
        rows = rows[rows["bank"].isin(self.listed.column("bank"))]
        ranks = rows.assign(rank=rows["level"].map(RANKS))
        return ranks.pivot(index="period", columns="bank", values="rank")[::-1]

    def _months_held(self, highest: int) -> dict[str, int]:
        """For how many months in a row each bank has had its level or a worse one, or had none.

        A level above ``highest`` counts as that one.
        """
        if (ranks := self._past_ranks).empty:
            return {}
        ranks = ranks.mask(ranks > highest, highest)
        now = ranks.iloc[0]
        # A month without a level does not make the level that follows it new.
        known = ranks.mask(ranks < 0).bfill()
        held = (known >= now) & (now >= 0) | (ranks == now)
        return {str(bank): int(count) for bank, count in held.cumprod().sum().items()}

"""Which groups of banks can be described, month by month, without describing one bank."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.levels import GUARDED, NO_DATA, RANKS
from reporter.analysis.adapting import ranks_of
from reporter.analysis.outcome import Analysis
from reporter.analysis.overall import OVERALL
from reporter.long_columns import equals, factorize, rows_among
from reporter.settings.audiences import AudienceSettings


@dataclass(frozen=True)
class Members:
    """One month's open banks, less the reader's own, which it can subtract."""

    groups: np.ndarray
    sizes: np.ndarray
    judged: np.ndarray
    """Banks × verdicts: the overall level's, then each model's."""
    flagged: np.ndarray

    def hide_one_another(self, among: np.ndarray, rules: AudienceSettings) -> bool:
        sizes, judged = self.sizes[among], self.judged[among].sum(axis=0)
        # Who belongs to a group is public, so "all three signal" names three banks.
        exposed = (judged < rules.min_banks) | (self.flagged[among].sum(axis=0) == judged)
        return bool(
            len(sizes) >= rules.min_banks
            and sizes.max() <= rules.dominance * sizes.sum()
            and not (exposed & (judged > 0)).any()
        )

    def shown_groups(self, rules: AudienceSettings) -> set[str]:
        """The system less the groups shown is a figure too.

        The smallest groups are therefore withheld until the banks left over hide one another.
        """
        safe = [
            (among.sum(), self.sizes[among].sum(), str(group))
            for group in set(self.groups) - {""}
            if self.hide_one_another(among := self.groups == group, rules)
        ]
        shown = [group for *_, group in sorted(safe, reverse=True)]
        while shown:
            rest = ~np.isin(self.groups, shown)
            if not rest.any() or self.hide_one_another(rest, rules):
                break
            shown.pop()
        return set(shown)


def group_months(analysis: Analysis, reader: str, rules: AudienceSettings) -> pd.Series:
    """Whether a group is shown, by ``period, group``, for each month in which it had members.

    A month is judged on its own members, sizes and levels, so later editions decide it alike.
    """
    members = analysis.members
    grouped = members[members["group"] != ""]
    months = pd.MultiIndex.from_frame(grouped[["period", "group"]].drop_duplicates())
    members = members[members["bank"] != reader]
    shown: set[tuple[object, str]] = set()
    if len(months):
        judged, flagged = _verdicts(analysis, members, rules)
        groups, sizes = members["group"].to_numpy(str), members["size"].fillna(0).to_numpy()
        for period, rows in members.groupby("period").indices.items():
            month = Members(groups[rows], sizes[rows], judged[rows], flagged[rows])
            shown |= {(period, group) for group in month.shown_groups(rules)}
    return pd.Series([month in shown for month in months], months, dtype=bool)


def _verdicts(
    analysis: Analysis, members: pd.DataFrame, rules: AudienceSettings
) -> tuple[np.ndarray, np.ndarray]:
    """``judged`` and ``flagged``, for the rows of ``members``."""
    of_banks = ~equals(analysis.levels["bank"], "") & equals(analysis.levels["indicator"], "")
    levels = analysis.levels.loc[of_banks, ["period", "bank", "model", "level", "computed"]]
    # An override lowers a level, but leaves the signal in the model's own tables.
    worst = np.maximum(ranks_of(levels["level"]), ranks_of(levels["computed"]))
    member = rows_among(levels, members[["period", "bank"]])
    model, names = factorize(levels["model"])
    judged, flagged = [], []
    for place, name in enumerate(names):
        ranks, own = np.full(len(members), NO_DATA), (model == place) & (member >= 0)
        ranks[member[own]] = worst[own]
        tables = () if name == OVERALL else analysis.results[str(name)].tables.values()
        # A model's figures by group rest on the banks that it judged, and count every signal.
        by_group = any("group" in table and "bank" not in table for table in tables)
        judged.append((ranks > NO_DATA) | (name != OVERALL and not by_group))
        flagged.append(ranks >= (GUARDED if by_group else RANKS[rules.sensitive_level]))
    shape = (len(judged), len(members))
    return np.reshape(judged, shape).T, np.reshape(flagged, shape).T

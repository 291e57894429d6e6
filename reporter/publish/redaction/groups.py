"""Which groups of banks can be described without describing one bank."""

import pandas as pd

from bankrisk.levels import NO_DATA, RANKS
from reporter.settings.audiences import AudienceSettings


def hides_its_members(members: pd.DataFrame, rules: AudienceSettings) -> bool:
    """``members`` has a row a bank, with its ``share`` and ``level``."""
    shares = members["share"]
    return (
        len(members) >= rules.min_banks
        and not shares.max() > rules.dominance * shares.sum()
        and not all_flagged(members["level"], rules)
    )


def shown_groups(members: pd.DataFrame, rules: AudienceSettings) -> frozenset[str]:
    """``members`` also has ``group``, and leaves out the reader's bank, which it can subtract.

    The system less the groups shown is a figure too. The smallest groups are therefore withheld
    until the banks that are left over hide one another.
    """
    safe = [
        (len(banks), banks["share"].sum(), str(group))
        for group, banks in members.groupby("group")
        if group and hides_its_members(banks, rules)
    ]
    shown = [group for *_, group in sorted(safe, reverse=True)]
    while shown:
        rest = members[~members["group"].isin(shown)]
        if rest.empty or hides_its_members(rest, rules):
            break
        shown.pop()
    return frozenset(shown)


def all_flagged(levels: pd.Series, rules: AudienceSettings) -> bool:
    """Who belongs to a group is public, so "all three are severe" names three banks."""
    judged = [RANKS[level] for level in levels.unique() if RANKS.get(level, NO_DATA) > NO_DATA]
    return bool(judged) and min(judged) >= RANKS[rules.sensitive_level]

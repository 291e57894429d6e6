"""Balance sheets that do not balance, repeat, fall sharply or have the wrong sign."""

from collections.abc import Iterator, Mapping

import pandas as pd

from reporter.intake.checks.findings import Findings, keys_of, previous
from reporter.intake.schema import ITEMS, LIABILITIES, TOTALS
from reporter.messages import N_
from reporter.settings.intake import IntakeSettings

# Each as it is said of a bank, and of the system.
UNBALANCED = (
    N_("%(bank)s, %(month)s: liabilities and equity differ from assets by %(size)s%%."),
    N_("%(month)s: liabilities and equity differ from assets by %(size)s%%."),
)
PARTS = (
    N_("%(bank)s, %(month)s: the parts of %(item)s differ from it by %(size)s%%."),
    N_("%(month)s: the parts of %(item)s differ from it by %(size)s%%."),
)
FALL = (
    N_("%(bank)s, %(month)s: deposits fell by %(size)s%%. The figure is kept; please confirm it."),
    N_("%(month)s: deposits fell by %(size)s%%. The figure is kept; please confirm it."),
)
REPEATED = (
    N_("%(bank)s, %(month)s: every item repeats the previous return exactly."),
    N_("%(month)s: every item repeats the previous month exactly."),
)
NEGATIVE = (
    N_("%(bank)s, %(month)s: %(item)s is negative (%(value)s)."),
    N_("%(month)s: %(item)s is negative (%(value)s)."),
)


def _total(rows: pd.DataFrame, name: str) -> pd.Series:
    """As given, else the sum of all its parts."""
    return _sum(rows, (name,)).fillna(_sum(rows, TOTALS[name]))


def _sum(rows: pd.DataFrame, items: tuple[str, ...]) -> pd.Series:
    return rows.reindex(columns=list(items)).sum(axis=1, skipna=False)


def check(tables: Mapping[str, pd.DataFrame], rules: IntakeSettings) -> Iterator[Findings]:
    for of_system, table in enumerate(("balance_sheets", "system")):
        if table in tables:
            for kind, texts, rows in _findings(tables[table], rules):
                yield Findings(kind, table, texts[of_system], rows)


def _findings(
    rows: pd.DataFrame, rules: IntakeSettings
) -> Iterator[tuple[str, tuple[str, str], pd.DataFrame]]:
    keys = keys_of(rows)

    def apart(stated: pd.Series, summed: pd.Series) -> pd.DataFrame:
        share = (summed / stated.where(stated != 0) - 1).abs()
        return keys.assign(size=100 * share)[share > rules.balance_tolerance]

    deposits = _total(rows, "deposits")
    others = tuple(item for item in (*LIABILITIES, "equity") if item not in TOTALS["deposits"])
    funding = deposits + _sum(rows, others)
    yield "unbalanced", UNBALANCED, apart(_total(rows, "total_assets"), funding)
    parts = [apart(rows[n], _sum(rows, TOTALS[n])).assign(item=n) for n in TOTALS if n in rows]
    if parts:
        yield "unbalanced", PARTS, pd.concat(parts)

    known = deposits.dropna()
    before = previous(rows.loc[known.index], known)
    fall = 1 - known / before.where(before > 0)
    fall = fall[fall.round(9) >= rules.large_fall]
    yield "large_fall", FALL, keys.loc[fall.index].assign(size=100 * fall)

    items = rows[[item for item in ITEMS if item in rows]]
    if items.empty:
        return
    earlier = previous(rows, items)
    same = ((items == earlier) | (items.isna() & earlier.isna())).all(axis=1)
    yield "repeated_return", REPEATED, keys[same & items.notna().any(axis=1)]

    for item in items.columns.drop("equity", errors="ignore"):
        # Only where it turns negative, or a netted item would be queried for ever.
        turned = (items[item] < 0) & ~(earlier[item] < 0)
        if turned.any():
            yield "negative", NEGATIVE, keys.assign(item=item, value=items[item])[turned]

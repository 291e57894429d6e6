"""Figures of the wrong scale: thousands for millions, fractions for percent."""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from reporter.intake.checks.findings import Findings, keys_of
from reporter.intake.schema import FRACTIONS, ITEMS, MACRO_RATES
from reporter.long_columns import factorize
from reporter.messages import N_
from reporter.settings.intake import IntakeSettings

SLIP_OF_BANK = N_(
    "%(bank)s, %(month)s: %(item)s went from %(before)s to %(value)s, about %(times)s times apart. "
    "Is the unit the same?"
)
SLIP = N_(
    "%(month)s: %(item)s went from %(before)s to %(value)s, about %(times)s times apart. "
    "Is the unit the same?"
)
FRACTION_OF_BANK = N_(
    "%(bank)s, %(month)s: %(item)s is %(shown)s. It should be in percent: 12.5, not 0.125."
)
FRACTION = N_("%(month)s: %(item)s is %(shown)s. It should be in percent: 12.5, not 0.125.")
FRACTION_IN_LIST = N_("No %(item)s is above 1. It should be in percent: 12.5, not 0.125.")
NOT_A_FRACTION = N_("%(month)s: %(item)s is %(shown)s, but should lie between 0 and 1.")
SIZES = {
    "balance_sheets": ITEMS,
    "system": ITEMS,
    "positions": ("amount",),
    "macro": ("m2", "market_index"),
    "prices": ("price", "market_cap"),
    "payments": ("outgoing", "balance"),
}
# Items below this share of the bank's largest can move a thousandfold for real.
_MATERIAL = 0.05
STEADY = 1.25
_FIRST_FIGURES = 3


def check(tables: Mapping[str, pd.DataFrame], rules: IntakeSettings) -> Iterator[Findings]:
    for table, names in SIZES.items():
        if table in tables and (items := [name for name in names if name in tables[table]]):
            rows = tables[table]
            found = jumps(rows, items, rules.slip_factor, together=names is ITEMS)
            yield Findings("unit_slip", table, SLIP_OF_BANK if "bank" in rows else SLIP, found)
    yield from _fractions(tables, rules)


def jumps(rows: pd.DataFrame, items: list[str], factor: float, together: bool) -> pd.DataFrame:
    """For each bank and date, the largest item that left a steady level by about a thousand."""
    banks = factorize(rows["bank"])[0] if "bank" in rows else np.zeros(len(rows), dtype=int)
    values = rows[items].where(rows[items] > 0)
    before = values.groupby(banks).ffill().groupby(banks).shift()
    larger = values.where(values > before, before).where(values.notna())
    times = larger / values.where(values < before, before)
    slipped = times >= factor
    if together:
        # Most items moving together is a slip. A single item must move by about a power of 1,000.
        whole = slipped.sum(axis=1) >= times.notna().sum(axis=1) / 2
        power = times.apply(np.log10) / 3
        material = larger.ge(_MATERIAL * larger.max(axis=1), axis=0)
        earlier_move = (before / before.groupby(banks).shift()).apply(np.log)
        steady = ~(earlier_move.abs() > np.log(STEADY))
        exact = (power - power.round()).abs() < np.log10(STEADY) / 3
        slipped &= (material & steady & exact) | whole.to_numpy()[:, None]
    at = np.flatnonzero(slipped.any(axis=1))
    item = larger.where(slipped, 0).to_numpy()[at].argmax(axis=1)

    def picked(frame: pd.DataFrame) -> np.ndarray:
        return np.asarray(frame.to_numpy()[at, item])

    return (
        keys_of(rows)
        .iloc[at]
        .assign(
            item=np.array(items)[item],
            value=picked(values),
            before=picked(before),
            times=[int(float(f"{min(ratio, 1e30):.1g}")) for ratio in picked(times)],
            size=picked(larger),
            moved=slipped.sum(axis=1).to_numpy()[at],
        )
    )


def _fractions(tables: Mapping[str, pd.DataFrame], rules: IntakeSettings) -> Iterator[Findings]:
    def found(rows: pd.DataFrame, name: str, flagged: pd.Series) -> pd.DataFrame:
        rows = rows.loc[flagged.index[flagged]]
        return keys_of(rows).assign(item=name, shown=rows[name].map("{:g}".format))

    for name, series, rows in _series(tables, "balance_sheets", ("car",)):
        small = series.between(0, 1, inclusive="neither")
        # A ratio that sinks below 1% from 3% is a failing bank; from 15% it is a slip.
        before = series.groupby(rows["bank"]).shift()
        flagged = small & (before.isna() | (before > 30 * series))
        yield Findings("fraction", "balance_sheets", FRACTION_OF_BANK, found(rows, name, flagged))
    for name, series, rows in _series(tables, "macro", MACRO_RATES):
        size = series[series != 0].abs()
        small = size < rules.fraction_below
        from_start = small.cummin() & (np.arange(len(size)) == _FIRST_FIGURES - 1)
        step = series[size.index] / series[size.index].shift()
        switched = (small & step.between(1 / 150, 1 / 65)) | (
            step.between(65, 150) & small.shift(fill_value=False)
        )
        yield Findings("fraction", "macro", FRACTION, found(rows, name, from_start | switched))
    for table in ("payment_components", "payments"):
        for name, series, rows in _series(tables, table, tuple(sorted(FRACTIONS))):
            beyond = series > 2
            began = beyond & ~beyond.shift(fill_value=False)
            yield Findings("fraction", table, NOT_A_FRACTION, found(rows, name, began))
    for name, series, _ in _series(tables, "instruments", ("haircut", "run_off", "lcr", "coupon")):
        if series.max() <= 1 and series.between(0, 1, inclusive="neither").any():
            rows = pd.DataFrame({"date": [pd.NaT], "item": name})
            yield Findings("fraction", "instruments", FRACTION_IN_LIST, rows)


def _series(
    tables: Mapping[str, pd.DataFrame], table: str, names: tuple[str, ...]
) -> Iterator[tuple[str, pd.Series, pd.DataFrame]]:
    for name in names:
        if name in tables.get(table, ()):
            rows = tables[table].dropna(subset=name)
            yield name, rows[name], rows

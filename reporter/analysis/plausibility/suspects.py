"""Tests of a table's rows, each on the rows dated no later. ``rows`` has ``date`` and ``bank``."""

import numpy as np
import pandas as pd

from reporter.intake.checks.scale import STEADY, jumps

# A slip lasts until the figure is back within this many times of its last sound value.
_FAR = 30
# Fewer items than this can agree, or move together, by chance.
SEVERAL = 3
# A new bank has slipped if it is this many times all the others together, and they are this many.
_DOMINANT = 5
# A main item is at least this share of the return's largest.
_MAIN_ITEM = 0.25
_DECIMALS = range(-3, 5)
# The least figure with three digits.
_LONG = 100
# As shares of a whole return: a change that counts as none, and the most that rounding explains.
_NO_CHANGE, _MOST_ROUNDING = 1e-6, 0.01
# A return is unlike the bank's last beyond this mean difference in logarithms, and like another
# bank's within this share of that difference.
_UNLIKE, _ALIKE = 0.1, 0.25


def slipped(
    rows: pd.DataFrame, items: list[str], factor: float, together: bool, may_run: bool
) -> pd.Series:
    """Rows in another unit than the bank's earlier ones, from the slip until its correction.

    Where a fall ``may_run``, it must take more than deposits with it, or be by almost exactly a
    power of 1,000.
    """
    found = pd.Series(False, rows.index)
    entered = _dominant_entries(rows, items) if together else pd.DataFrame()
    by_bank = rows[items].where(rows[items] > 0).groupby(rows["bank"])
    wide = (by_bank.max() >= factor * by_bank.min()).any(axis=1)
    banks = [*wide.index[wide], *entered.get("bank", ())]
    if not banks:
        return found
    starts = jumps(rows[rows["bank"].isin(banks)], items, factor, together)
    power = np.log10(starts["value"] / starts["before"]) / 3
    deposits = sum(item.endswith("deposits") for item in items)
    lone_fall = may_run & (power < 0) & (starts["moved"] <= max(deposits, SEVERAL - 1))
    leeway = np.log10(np.where(lone_fall, STEADY, max(1000 / factor, STEADY))) / 3
    starts = starts[((power - power.round()).abs() < leeway) & (power.round() != 0)]
    if together and len(starts):
        size = rows[items].max(axis=1)
        was = size.groupby(rows["bank"]).ffill().groupby(rows["bank"]).shift()[starts.index]
        # A lesser item may come from next to nothing, or go to it.
        gross = (starts["value"] > 2 * was) | (starts["before"] >= _MAIN_ITEM * was)
        starts = starts[gross & ~_grew_to_size(rows, size, starts)]
    starts = pd.concat([entered, starts]).sort_index(kind="stable")
    # One round for each slip of the bank that has the most.
    while len(starts):
        first = starts.drop_duplicates("bank")
        slip = first.reset_index(names="row").set_index("bank")
        own = rows[rows["bank"].isin(slip.index)]
        slip = slip.reindex(own["bank"]).set_axis(own.index)
        item = pd.Index(items).get_indexer(pd.Index(slip["item"]))
        value = pd.Series(own[items].to_numpy()[np.arange(len(own)), item], own.index)
        begun = slip["row"] <= own.index.to_series()
        # A rise to a size that the bank has had is the end of a fall.
        highest = value.where(~begun & ~found[own.index]).groupby(own["bank"]).transform("max")
        recovered = (slip["value"] > slip["before"]) & (slip["value"] < 2 * highest)
        times = value / slip["before"]
        back = begun & (times.between(1 / _FAR, _FAR) | recovered)
        ends = back.groupby(own["bank"]).cumsum()
        found.loc[own.index[begun & (ends == 0)]] = True
        starts = starts[~starts.index.isin(own.index[ends == back.astype(int)])]
    return found


def _dominant_entries(rows: pd.DataFrame, items: list[str]) -> pd.DataFrame:
    """A first return has no past to be held against, but it has the other banks."""
    size = rows[items].max(axis=1)
    by_date = size.groupby(rows["date"])
    dominant = size > _DOMINANT * (by_date.transform("sum") - size)
    dominant &= (by_date.transform("count") > _DOMINANT) & ~rows["bank"].duplicated() & (size > 0)
    first = rows[dominant]
    item = np.array(items)[first[items].fillna(0).to_numpy().argmax(axis=1)]
    return first[["bank"]].assign(item=item, value=size[dominant], before=size[dominant] / 1000)


def _grew_to_size(rows: pd.DataFrame, size: pd.Series, starts: pd.DataFrame) -> pd.Series:
    """A new bank that rises towards the usual size was a shell, or slipped at its start."""
    usual = size.groupby(rows["date"]).transform("median").groupby(rows["bank"]).shift()
    young = rows.groupby("bank").cumcount() <= SEVERAL
    nearer = (starts["value"] * starts["before"]) ** 0.5 < usual[starts.index]
    return young[starts.index] & nearer & (starts["value"] > starts["before"])


def copied(rows: pd.DataFrame, items: list[str]) -> pd.Series:
    """Rows that repeat an earlier one of the bank's, exactly or but for rounding."""
    now = rows[items].to_numpy(dtype=float)
    last = rows[items].groupby(rows["bank"]).shift().to_numpy(dtype=float)
    comparable = (np.isnan(now) == np.isnan(last)).all(axis=1) & ~np.isnan(now).all(axis=1)
    now, last = np.nan_to_num(now), np.nan_to_num(last)
    change, size = np.abs(now - last).sum(axis=1), np.abs(last).sum(axis=1)
    several = comparable & ((now != 0).sum(axis=1) >= SEVERAL)
    same = (comparable & (change == 0)) | (several & (change <= _NO_CHANGE * size))
    near = np.flatnonzero(several & (change <= _MOST_ROUNDING * size))
    for decimals in _DECIMALS:
        one, other = now[near] * 10.0**decimals, last[near] * 10.0**decimals
        rounded = _is_whole(one) != _is_whole(other)
        same[near] |= rounded & (np.abs(one - other) <= 1).all(axis=1)
    # Single precision forgives the last digits that a spreadsheet changes.
    hashes = pd.util.hash_pandas_object(pd.DataFrame(now.astype(np.float32)), index=False)
    again = np.flatnonzero(rows[["bank"]].assign(hash=hashes.to_numpy()).duplicated())
    # Round figures recur by chance.
    figures = np.abs(now[again])
    two_digits = figures / 10 ** (np.floor(np.log10(np.where(figures > 0, figures, 1))) - 1)
    same[again] |= (np.abs(two_digits - two_digits.round()) > 1e-6).sum(axis=1) >= SEVERAL
    return pd.Series(same | _rounded_copies(rows, now), rows.index)


def _rounded_copies(rows: pd.DataFrame, figures: np.ndarray) -> np.ndarray:
    """An earlier row rounded, with too many digits left to match it by chance."""
    found, largest = np.zeros(len(rows), dtype=bool), figures.max(axis=1, keepdims=True)
    for decimals in _DECIMALS:
        # One figure rules out most rows.
        whole = _is_whole(largest * 10.0**decimals)
        whole[whole] = _is_whole(figures[whole] * 10.0**decimals)
        if whole.all() or not whole.any():
            continue
        digits = (figures * 10.0**decimals).round() + 0.0
        if (rounded := whole & ((np.abs(digits) >= _LONG).sum(axis=1) >= SEVERAL)).any():
            hashes = pd.util.hash_pandas_object(pd.DataFrame(digits), index=False).to_numpy()
            finer = pd.Series(~whole).groupby([rows["bank"].to_numpy(), hashes]).cumsum() > 0
            found |= rounded & finer.to_numpy()
    return found


def _is_whole(values: np.ndarray) -> np.ndarray:
    return np.asarray((np.abs(values - values.round()) < 1e-6).all(axis=1))


def swapped(rows: pd.DataFrame, items: list[str]) -> pd.Series:
    """Pairs of returns that are each unlike the bank's own last two, and like the other's last."""
    found = pd.Series(False, rows.index)
    if len(items) < SEVERAL:
        return found
    logs = rows[items].where(rows[items] > 0).apply(np.log)
    last, earlier = (logs.groupby(rows["bank"]).shift(n) for n in (1, 2))
    moved = (logs - last).abs().mean(axis=1, skipna=False)
    back = (logs - earlier).abs().mean(axis=1) < moved / 2
    for _, moves in moved[(moved > _UNLIKE) & ~back].groupby(rows["date"]):
        from scipy.spatial import KDTree

        at = moves.index
        apart, other = KDTree(last.loc[at]).query(logs.loc[at], p=1)
        other = np.asarray(other)
        alike = apart / len(items) < _ALIKE * moves.to_numpy()
        found.loc[at] = alike & alike[other] & (other[other] == np.arange(len(at)))
    return found

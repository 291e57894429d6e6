"""From signs to each bank's level and the system's."""

from collections.abc import Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.arrays import ratio
from bankrisk.errors import NotEstimableError
from bankrisk.levels import (
    ELEVATE,
    GUARDED,
    NO_DATA,
    SEVERE,
    as_printed,
    first_rule,
    grade,
    level_names,
)
from bankrisk.methods.fragility.options import FragilityOptions
from bankrisk.methods.fragility.signs import (
    ITEMS,
    largest_banks,
    price_falls,
    ratios,
    scored,
    signs_of,
)
from bankrisk.months import as_rows, by_bank, monthly_grid, standing, with_usual_size

# The first that holds decides.
RULES = {
    "collapse": SEVERE,
    "many_signs": ELEVATE,
    "weakest": ELEVATE,
    "floor": GUARDED,
    "weak": GUARDED,
}


@dataclass(frozen=True, kw_only=True, eq=False)
class FragilityResult:
    """Flat tables. Months are periods; ratios and shares are fractions."""

    months: pd.DataFrame
    """A row for each bank and month with any sign: ``period, bank, score, place, level, rule``,
    then ``SIGN``, ``SIGN_median`` and ``SIGN_points`` for each sign that the data allow:
    ``liquidity``, ``capital``, ``car``, ``losses``, ``support``, ``uninsured``, ``price``.
    ``place`` is 1 for the weakest."""
    system: pd.DataFrame
    """``period, banks, weak, share, level``. ``share`` is that of the
    ``weak`` banks, which are elevate or worse, or beyond a floor."""


def fragility(
    items: Mapping[str, pd.DataFrame],
    *,
    prices: pd.DataFrame | None = None,
    jumps: pd.DataFrame | None = None,
    not_due: pd.DataFrame | None = None,
    sizes: pd.DataFrame | None = None,
    options: FragilityOptions | None = None,
) -> FragilityResult:
    """Judge each bank, month by month, on whichever signs of weakness its data allow.

    Every frame is months × banks. ``items`` are named as the columns of a return: ``total_assets``,
    ``equity``, ``deposits``, ``liquid_assets``, ``car`` (in percent), ``central_bank_borrowing``,
    ``uninsured_deposits``, ``htm_securities_cost``, ``htm_securities_fair_value``. Any may be left
    out. ``prices`` are at each month's end; ``jumps`` marks months in which one may be false, as
    after a split. Where ``not_due`` is true, the bank's last return stands. ``sizes`` weigh the
    banks in the system; assets by default.

    Raises ``NotEstimableError`` if the data allow no sign.
    """
    options = options or FragilityOptions()
    if unknown := sorted(set(items) - set(ITEMS)):
        raise ValueError(f"items has {', '.join(unknown)}; the known ones are {', '.join(ITEMS)}")
    given = dict(items) | ({} if prices is None else {"prices": prices})
    if not given:
        raise NotEstimableError("give items or prices")
    grids = [monthly_grid(frame, name) for name, frame in given.items()]
    months = pd.period_range(min(g.index[0] for g in grids), max(g.index[-1] for g in grids))
    banks = pd.Index(list(dict.fromkeys(bank for g in grids for bank in g.columns)))

    def on_grid(frame: pd.DataFrame | None, name: str, blank: float = np.nan) -> pd.DataFrame:
        if frame is None:
            return pd.DataFrame(blank, months, banks)
        return pd.DataFrame(by_bank(frame, name, months, banks, blank), months, banks)

    filed = {name: on_grid(items.get(name), name) for name in ITEMS}
    stands = on_grid(not_due, "not_due", False)
    values = {name: standing(frame, stands) for name, frame in ratios(filed).items()}
    quoted = on_grid(prices, "prices")
    falls = price_falls(quoted, 12, options.min_peers)
    # A share that has crashed and then stops trading must not leave an old return to look sound.
    last_fall = falls.ffill(limit=12)
    has_return = np.any([frame.notna() for frame in values.values()], axis=0)
    values["price"] = falls.fillna(
        last_fall.where(last_fall >= options.price_limit).where(has_return)
    )
    values = {name: frame for name, frame in values.items() if frame.notna().any(axis=None)}
    if not values:
        raise NotEstimableError("the data allow no sign of fragility")

    declared = signs_of(options)
    assets = standing(filed["total_assets"], stands)
    large = largest_banks(assets)
    signs = {
        name: scored(values[name], declared[name], large, options.min_peers) for name in values
    }
    points = np.array([sign.points for sign in signs.values()])
    judged = np.isfinite(points).any(axis=0)
    score = np.where(judged, as_printed(np.nansum(points, axis=0), 1), np.nan)
    place = pd.DataFrame(score).rank(axis=1, ascending=False, method="min").to_numpy()
    count = judged.sum(axis=1, keepdims=True)
    beyond = np.any([sign.beyond_limit for sign in signs.values()], axis=0)
    guarded, elevate, many = options.scores
    holds = {
        "collapse": _collapses(quoted, falls, on_grid(jumps, "jumps", False), options),
        "many_signs": score >= many,
        "weakest": (score >= elevate) & (place <= np.ceil(count * options.elevate_share - 1e-9)),
        "floor": beyond,
        "weak": (score >= guarded) & (place <= np.ceil(count * options.guarded_share - 1e-9)),
    }
    ranks, rules = first_rule(RULES, holds)
    ranks[~judged] = NO_DATA

    columns: dict[str, pd.DataFrame | np.ndarray] = {"score": score, "place": place}
    columns |= {"level": level_names(ranks), "rule": rules}
    for name, sign in signs.items():
        columns |= {
            name: values[name],
            f"{name}_median": sign.median,
            f"{name}_points": sign.points,
        }
    weights = assets if sizes is None else on_grid(sizes, "sizes")
    system = _system(ranks, beyond, weights, options)
    return FragilityResult(
        months=as_rows(pd.DataFrame(judged, months, banks), columns),
        system=system.reset_index(names="period"),
    )


def _collapses(
    prices: pd.DataFrame, years_falls: pd.DataFrame, jumps: pd.DataFrame, options: FragilityOptions
) -> np.ndarray:
    """A lone jump in a share that had not been falling may be a split, so it is no collapse.

    One that is not quoted again stands for a year: that trading has stopped is no recovery.
    """
    fall = as_printed(price_falls(prices, 1, options.min_peers), 3)
    before = years_falls.shift().to_numpy()
    believed = ~jumps.to_numpy() | (before >= options.price_limit / 2)
    collapsed = np.where(prices.notna(), (fall >= options.price_limit) & believed, np.nan)
    return np.asarray(pd.DataFrame(collapsed).ffill(limit=12) == 1)


def _system(
    ranks: np.ndarray, beyond: np.ndarray, sizes: pd.DataFrame, options: FragilityOptions
) -> pd.DataFrame:
    judged, weak = ranks > NO_DATA, (ranks >= ELEVATE) | beyond
    weights = np.where(judged | sizes.notna().to_numpy(), with_usual_size(sizes), 0)
    total = np.where(judged.any(axis=1), weights.sum(axis=1), np.nan)
    share = ratio((weights * weak).sum(axis=1), total)
    rank = grade(share, options.system_shares, 3)
    rank = np.where((ranks == SEVERE).any(axis=1), np.maximum(rank, GUARDED), rank)
    counts = {"banks": judged.sum(axis=1), "weak": weak.sum(axis=1)}
    return pd.DataFrame(counts | {"share": share, "level": level_names(rank)}, sizes.index)

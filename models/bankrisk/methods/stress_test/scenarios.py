"""Scenarios from a table of paths, and from changes to another scenario."""

from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd

from bankrisk.methods.stress_test.options import (
    ADVERSE,
    AssumptionError,
    StressScenario,
    monthly_path,
)


def changed(start: StressScenario | None, name: str, changes: dict[str, Any]) -> StressScenario:
    """A scenario with these settings changed, or a new one. Rates and banks' paths add up."""
    if start is None:
        has_path = any(path in changes for path in (*ADVERSE, "bank_car"))
        start = StressScenario(name=name, base="macro" if has_path else "market_wide")
    merged = {key: {**getattr(start, key), **changes.get(key, {})} for key in ("rates", "bank_car")}
    stated: dict[str, Any] = changes | merged
    return replace(start, **stated)


def only_improves(scenario: StressScenario) -> bool:
    """A capital ratio or growth that only rises is most often a level given as a change."""
    paths = [(getattr(scenario, name), name) for name in ("gdp_growth", "car")]
    paths += [(path, "car") for path in scenario.bank_car.values()]
    harm = [ADVERSE[name] * monthly_path(path, scenario.months) for path, name in paths]
    return any((steps < 0).all() for steps in harm)


def changes_in_sheet(sheet: pd.DataFrame) -> dict[str, dict[str, Any]]:
    numbers = sheet.reindex(columns=["month", *ADVERSE, "yield_shock", "rate"]).astype(float)
    texts = sheet.reindex(columns=["scenario", "bank", "instrument"]).astype(object).fillna("")
    stated = {}
    for name, rows in numbers.join(texts).groupby("scenario"):
        try:
            stated[str(name)] = _changes(rows)
        except AssumptionError as error:
            raise AssumptionError(f'scenario "{name}": {error}') from error
    return stated


def _changes(rows: pd.DataFrame) -> dict[str, Any]:
    shared, own = rows[rows["bank"] == ""], rows[rows["bank"] != ""]
    if own[["gdp_growth", "inflation", "yield_shock", "rate"]].notna().to_numpy().any():
        raise AssumptionError("a row for one bank may give only its car")
    if (rows["rate"].notna() != (rows["instrument"] != "")).any():
        raise AssumptionError("a rate and an instrument go together")
    rates = rows[rows["rate"].notna()]
    if rates["instrument"].duplicated().any():
        raise AssumptionError("an instrument takes one rate, that of one month")
    changes: dict[str, Any] = {
        name: _path(shared, name) for name in ADVERSE if shared[name].notna().any()
    }
    if own["car"].notna().any():
        by_bank = own[own["car"].notna()].groupby("bank")
        changes["bank_car"] = {bank: _path(path, "car") for bank, path in by_bank}
    if rows["yield_shock"].notna().any():
        changes["yield_shock"] = float(rows["yield_shock"].max())
    if len(rates):
        changes["rates"] = dict(zip(rates["instrument"], rates["rate"], strict=True))
    return changes


def _path(rows: pd.DataFrame, column: str) -> float | tuple[float, ...]:
    """Changes from month 0, which is nil unless given; months in between lie on a straight line.

    So a solvency test's ratios can be pasted as they are, with today's ratio as month 0.
    """
    points = rows.set_index("month")[column].dropna().sort_index()
    if len(points) == 1 and points.index.hasnans:
        return float(points.iloc[0])
    months = points.index.to_numpy()
    if points.index.has_duplicates or not ((months >= 0) & (months % 1 == 0)).all():
        raise AssumptionError(f"{column} needs one figure for each month ahead, counted from 0")
    start = points.get(0, 0.0)
    points = (points - start)[months > 0]
    ahead = np.arange(1, 13)
    return tuple(np.interp(ahead, [0, *points.index], [0, *points]).tolist())

"""Totals that a return leaves to be added up."""

import pandas as pd

from reporter.intake.schema import TOTALS


def with_totals(items: pd.DataFrame) -> pd.DataFrame:
    """Fill each total that is not given from its parts, where all of them are."""
    totals = {}
    for total, parts in TOTALS.items():
        if all(part in items for part in parts):
            summed = items[list(parts)].sum(axis=1, skipna=False)
            totals[total] = items[total].fillna(summed) if total in items else summed
    return items.assign(**totals)

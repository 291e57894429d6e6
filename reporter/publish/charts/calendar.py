"""The time axis, in years with a fraction."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from reporter.publish.charts.canvas import Cell

HALF_MONTH = 1 / 24


def in_years(dates: Sequence[str]) -> np.ndarray:
    """A day stands at its place in the month, and a month at its middle."""
    days = pd.DatetimeIndex([date if len(date) > 7 else f"{date}-16" for date in dates])
    within = np.where([len(date) > 7 for date in dates], (days.day - 0.5) / days.days_in_month, 0.5)
    return np.asarray(days.year + (days.month - 1 + within) / 12)


def time_axis(cell: Cell, dates: Sequence[str]) -> tuple[float, float]:
    """Label days, months or years, as the span and the room allow."""
    years, language = in_years(dates), cell.reader.language
    span, room = years.max() - years.min(), max(2, int(cell.width // 19))
    daily = len(dates[0]) > 7
    edge = max(span * 0.012, 1 / 365 if daily else HALF_MONTH)
    low, high = years.min() - edge, years.max() + edge
    if daily and span < 0.3:
        days = sorted(set(dates))
        chosen = days[:: -(-len(days) // room)]
        ticks, labels = in_years(chosen), [language.day(day, "d MMM") for day in chosen]
    else:
        # A year alone is a shorter label, so more of them fit.
        steps = (1, 2, 3, 6, 12, 24, 60, 120, 12_000)
        step = next(n for n in steps if span * 12 / n <= room * (1.5 if n >= 12 else 1))
        shift = 0 if daily or step >= 12 else 0.5
        months = range(int(low * 12), int(high * 12) + 1)
        starts = [n for n in months if n % step == 0 and low <= (n + shift) / 12 <= high]
        pattern = "yyyy" if step >= 12 else "MMM yyyy"
        ticks = (np.array(starts) + shift) / 12
        labels = [language.month(f"{n // 12}-{n % 12 + 1:02}", pattern) for n in starts]
    cell.axes.set_xticks(ticks, labels)
    cell.axes.set_xlim(low, high)
    cell.right = max(cell.right, 4.5)
    return low, high

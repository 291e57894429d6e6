"""What the bulletin says of the system. Facts name no bank."""

from typing import Annotated, TypedDict

import pandas as pd

from reporter.analysis.disclosure import ALWAYS


class IndicatorFacts(TypedDict):
    severe_banks: Annotated[int, ALWAYS]
    """Those that are severe on any indicator this month."""


def facts(levels: pd.DataFrame, period: str) -> IndicatorFacts:
    severe = levels[(levels["period"] == period) & (levels["level"] == "severe")]
    return {"severe_banks": len(set(severe["bank"]) - {""})}

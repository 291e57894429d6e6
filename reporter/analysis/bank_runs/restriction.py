"""What a restricted audience may not see: a share held by so few banks that it names them."""

from dataclasses import replace

import numpy as np

from reporter.analysis.bank_runs.facts import latest_months
from reporter.analysis.result import ModelResult


def restrict(result: ModelResult, fewest: int) -> ModelResult:
    if result.status != "ok":
        return result
    system = result.tables["bank_runs_system"]
    few = system["raised"].between(1, fewest - 1)
    system = system.assign(
        share=system["share"].mask(few),
        growth=system["growth"].mask(system["banks"] < fewest),
        # What coverage lacks is the size of the silent banks.
        coverage=np.nan,
    )
    levels = result.levels
    hidden = (levels["bank"] == "") & levels["period"].isin(system.loc[few, "period"])
    return replace(
        result,
        levels=levels.assign(value=levels["value"].mask(hidden)),
        tables={**result.tables, "bank_runs_system": system},
        facts={**result.facts, **latest_months(system)},
    )

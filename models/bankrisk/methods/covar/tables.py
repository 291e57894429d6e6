"""The weekly table and the ranking."""

import numpy as np
import pandas as pd

from bankrisk.arrays import Array
from bankrisk.methods.covar.dates import Calendar
from bankrisk.methods.covar.equations import Risk
from bankrisk.methods.covar.history import History
from bankrisk.methods.covar.sample import Sample
from bankrisk.months import as_rows


def with_ranks(table: pd.DataFrame) -> pd.DataFrame:
    """The paper's Table 7: rank 1 is the largest loss."""
    ranks = table[["delta_covar", "var"]].rank(method="min").astype(int)
    table = table.assign(rank=ranks["delta_covar"], var_rank=ranks["var"])
    return table.sort_values("rank", kind="stable")


def ranking_table(
    main: History, tail: History, banks: pd.Series, bounds: pd.DataFrame, last_cap: pd.Series
) -> pd.DataFrame:
    figures = {name: row[0, banks] for name, row in _figures(main.summary, tail.summary).items()}
    table = with_ranks(bounds.assign(**figures))
    table["delta_covar_money"] = table["delta_covar"] * last_cap[banks.index].sum(min_count=1)
    order = ["rank", "delta_covar", "lower", "upper", "delta_covar_money", "delta_covar_tail"]
    order += ["covar", "var", "var_rank", "var_tail", "gamma"]
    return table[order].reset_index(names="bank")


def weekly_table(sample: Sample, main: History, tail: History, calendar: Calendar) -> pd.DataFrame:
    known = ~np.isnan(sample.returns + main.weeks.delta_covar)
    grids = {"return": sample.returns} | _figures(main.weeks, tail.weeks)
    return as_rows(pd.DataFrame(known, calendar.fridays, sample.status.columns), grids, "date")


def _figures(main: Risk, tail: Risk) -> dict[str, Array]:
    return vars(main) | {f"{name}_tail": grid for name, grid in vars(tail).items()}

"""The weekly table and the ranking."""

import numpy as np
import pandas as pd

from bankrisk.methods.covar.dates import Calendar
from bankrisk.methods.covar.equations import Risk
from bankrisk.methods.covar.history import History
from bankrisk.methods.covar.sample import Sample
from bankrisk.methods.covar.simplex import Array


def with_ranks(table: pd.DataFrame) -> pd.DataFrame:
    """The paper's Table 7: rank 1 is the largest loss."""
    ranks = table[["delta_covar", "var"]].rank(method="min").astype(int)
    table = table.assign(rank=ranks["delta_covar"], var_rank=ranks["var"])
    return table.sort_values("rank", kind="stable")


def ranking_table(
    main: History, tail: History, banks: pd.Series, bounds: pd.DataFrame, worth: pd.Series
) -> pd.DataFrame:
    figures = {name: values[0, banks] for name, values in _figures(main.summary, tail.summary)}
    table = with_ranks(bounds.assign(**figures))
    table["delta_covar_money"] = table["delta_covar"] * worth[banks.index].sum(min_count=1)
    order = ["rank", "delta_covar", "lower", "upper", "delta_covar_money", "delta_covar_tail"]
    return table[[*order, "covar", "var", "var_rank", "var_tail", "gamma"]].reset_index(
        names="bank"
    )


def weekly_table(sample: Sample, main: History, tail: History, calendar: Calendar) -> pd.DataFrame:
    week, bank = np.nonzero(~np.isnan(sample.returns + main.weeks.delta_covar))
    columns = {"date": calendar.fridays[week], "bank": sample.status.columns[bank]}
    grids = [("return", sample.returns), *_figures(main.weeks, tail.weeks)]
    return pd.DataFrame(columns | {name: grid[week, bank] for name, grid in grids})


def _figures(main: Risk, tail: Risk) -> list[tuple[str, Array]]:
    return [*vars(main).items(), *((f"{name}_tail", grid) for name, grid in vars(tail).items())]

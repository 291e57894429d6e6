"""Each indicator's figures, from the input tables."""

import difflib
import operator
from collections.abc import Callable

import numpy as np
import pandas as pd

from bankrisk.months import standing
from reporter.analysis.inputs import REPEATED_RETURN, Inputs, same_as_last
from reporter.intake.dataset import Dataset
from reporter.intake.schema import TABLES
from reporter.messages import N_, Message, Verbatim
from reporter.settings import Settings
from reporter.settings.formula import Formula, Operation, columns_in, parse_formula
from reporter.settings.indicators import OwnIndicator

UNKNOWN = N_('indicators.%(name)s: %(table)s has no column "%(column)s"; did you mean "%(near)s"?')
_OPERATORS = {"+": operator.add, "-": operator.sub, "*": operator.mul, "/": operator.truediv}


def unknown_columns(dataset: Dataset, settings: Settings) -> list[Message]:
    """Ask before the data are cut: a column that begins after an edition's month is no mistake."""
    found = []
    for name, indicator in settings.indicators.items():
        table = indicator.table
        known = [*TABLES[table].numbers, *dataset.table(table).select_dtypes("number").columns]
        for column in columns_in(parse_formula(indicator.formula)):
            # The column may be in a file that could not be read, which fails the model.
            if column not in known and table not in dataset.unreadable():
                near = difflib.get_close_matches(column.lower(), known, n=1, cutoff=0)[0]
                values = {"name": name, "table": table, "column": column, "near": near}
                found.append(Message(UNKNOWN, {key: Verbatim(v) for key, v in values.items()}))
    return found


def return_notes(inputs: Inputs) -> pd.DataFrame:
    """As ``Inputs.return_notes``, but a return with only ratios can be a repeat too."""
    figures = inputs.returns.select_dtypes("number")
    same = same_as_last(figures, inputs.returns["bank"])
    # A lone ratio may well be the same twice.
    rows = inputs.returns.loc[same & (figures.count(axis=1) > 1), ["period", "bank"]]
    repeated = rows.assign(same=True).pivot(index="period", columns="bank", values="same")
    notes = inputs.return_notes
    return notes.mask(repeated.reindex_like(notes).notna(), REPEATED_RETURN)


def bank_values(inputs: Inputs, indicator: OwnIndicator, notes: pd.DataFrame) -> pd.DataFrame:
    """Months × banks. The last return's figure stands while none is due."""
    values = _evaluated(indicator, inputs.panel_with_last_returns)
    return standing(values.where(notes == ""), inputs.not_due)


def system_values(inputs: Inputs, indicator: OwnIndicator) -> pd.DataFrame:
    """One column, "", by month."""

    def column(name: str) -> pd.DataFrame:
        if indicator.table == "system":
            return inputs.system.reindex(columns=[name])[name].to_frame("")
        return inputs.monthly("macro", name, judged=True).to_frame("")

    return _evaluated(indicator, column)


def _evaluated(indicator: OwnIndicator, column: Callable[[str], pd.DataFrame]) -> pd.DataFrame:
    formula = parse_formula(indicator.formula)
    frames = {name: column(name).astype(float) for name in columns_in(formula)}
    grid = next(iter(frames.values()))

    def value(part: Formula) -> np.ndarray:
        if isinstance(part, Operation):
            cells = _OPERATORS[part.operator](value(part.left), value(part.right))
        else:
            cells = frames[part].to_numpy() if isinstance(part, str) else np.array(part)
        # At every step, since a figure divided by infinity would pass for zero.
        return np.where(np.isfinite(cells), cells, np.nan)

    with np.errstate(all="ignore"):
        return pd.DataFrame(value(formula), grid.index, grid.columns)

"""The one shape in which every model reports."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal

import numpy as np
import pandas as pd

from bankrisk.levels import NO_DATA, level_names
from reporter.messages import N_, Message

LEVEL_COLUMNS = ["period", "model", "bank", "indicator", "value", "level", "note"]
Status = Literal["ok", "absent", "failed"]


def no_levels() -> pd.DataFrame:
    columns = {name: pd.Series(dtype=float if name == "value" else "str") for name in LEVEL_COLUMNS}
    return pd.DataFrame(columns)


@dataclass(frozen=True)
class ModelResult:
    """Redaction trusts these rules, and the search of finished files checks them.

    - ``levels`` has ``LEVEL_COLUMNS``, for the whole history. ``bank`` is "" for the system and
      ``indicator`` is "" on a summary row. ``note`` is one fixed ``N_`` sentence, never naming a
      bank, and every ``no_data`` has one.
    - ``tables`` and ``facts`` are as the model declares them. Facts are plain JSON about the
      system, and name no bank, group or event.
    """

    model: str
    status: Status = "ok"
    levels: pd.DataFrame = field(default_factory=no_levels)
    tables: Mapping[str, pd.DataFrame] = field(default_factory=dict)
    facts: Mapping[str, Any] = field(default_factory=dict)
    caveats: tuple[Message, ...] = ()
    method: str = "default"
    data_date: str = ""
    """The date of the latest figure used, as YYYY-MM-DD."""
    provisional: bool = False
    reason: Message | None = None
    """Why it is absent or failed. A failure's reason is for the full audience only."""


def without_level(
    model: str, period: pd.Period, status: Status, reason: Message, note: str
) -> ModelResult:
    """A model that is absent or has failed: one grey row, for the edition's month."""
    month = pd.PeriodIndex([period])
    rows = level_rows(model, pd.Series(NO_DATA, month), pd.Series(np.nan, month), note)
    return ModelResult(model, status, rows, reason=reason)


def held_up(model: str, period: pd.Period, tables: Iterable[str]) -> ModelResult:
    """The failure of a model for want of a file of these tables."""
    text = N_("A file of the table %(tables)s could not be read.")
    note = N_("An input file that the model needs could not be read.")
    reason = Message(text, {"tables": ", ".join(sorted(tables))})
    return without_level(model, period, "failed", reason, note)


def level_rows(
    model: str,
    ranks: pd.Series | pd.DataFrame,
    values: pd.Series | pd.DataFrame,
    notes: pd.Series | pd.DataFrame | str = "",
    indicator: str = "",
    keep: pd.DataFrame | None = None,
) -> pd.DataFrame:
    """Rows of levels from a monthly series (the system) or a months × banks frame.

    ``values``, ``notes`` and ``keep`` are aligned to ``ranks``. A single note goes on the rows
    that have no data.
    """

    def wide(data: pd.Series | pd.DataFrame) -> pd.DataFrame:
        return data.to_frame("") if isinstance(data, pd.Series) else data

    grid = wide(ranks)

    def aligned(data: pd.Series | pd.DataFrame, fill: str | float) -> np.ndarray:
        return wide(data).reindex(index=grid.index, columns=grid.columns, fill_value=fill).values

    rank = grid.to_numpy(dtype=int)
    if isinstance(notes, str):
        note = np.array(["", notes], dtype=object)[(rank == NO_DATA).astype(int)]
    else:
        note = aligned(notes, "")
    rows, columns = np.nonzero(np.ones_like(rank) if keep is None else aligned(keep, False))
    return pd.DataFrame(
        {
            "period": grid.index.astype(str).take(rows),
            "model": model,
            "bank": grid.columns.astype(str).take(columns),
            "indicator": indicator,
            "value": aligned(values, np.nan)[rows, columns].astype(float),
            "level": pd.array(level_names(rank[rows, columns]), dtype="str"),
            "note": pd.array(note[rows, columns], dtype="str"),
        }
    )

"""What a check found, as a bounded number of faults."""

import re
from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
import pandas as pd

from reporter.intake.dataset import Fault, Severity
from reporter.messages import N_, Message, decimals_of

MORE = N_("%(count)s more of the same kind in %(month)s.")


_Values = TypeVar("_Values", pd.Series, pd.DataFrame)


@dataclass(frozen=True)
class Findings:
    kind: str
    table: str
    text: str
    rows: pd.DataFrame
    """``date``, a column for each of the text's values except ``month``, and perhaps a ``size``."""
    severity: Severity = "warning"
    file: str = ""


def faults_of(findings: Findings, most: int) -> Iterator[Fault]:
    """For each month, the ``most`` largest by ``size``, and a count of the rest."""
    rows = findings.rows.reset_index(drop=True)
    if not len(rows):
        return
    days = np.datetime_as_string(rows["date"].to_numpy("datetime64[D]"))
    days[rows["date"].isna()] = ""
    rows = rows.assign(date=days, month=days.astype("U7"))
    if "size" in rows:
        rows = rows.sort_values("size", ascending=False, kind="stable")
    places = re.findall(r"%\((\w+)\)s", findings.text)

    def fault(message: Message, period: str) -> Fault:
        return Fault(
            findings.severity, findings.kind, message, findings.table, findings.file, period=period
        )

    for row in rows.groupby("month").head(most).to_dict("records"):
        # Rounded as they are printed.
        values = {
            n: round(row[n], decimals_of(findings.text, n)) if isinstance(row[n], float) else row[n]
            for n in places
        }
        yield fault(Message(findings.text, values, row.get("bank", "")), row["month"])
    for month, count in sorted(Counter[str](rows["month"]).items()):
        if count > most:
            yield fault(Message(MORE, {"count": count - most, "month": month or "–"}), month)


def previous(rows: pd.DataFrame, values: _Values) -> _Values:
    """Each bank's figure at its date before; tables are in order of date."""
    return values.groupby(rows["bank"]).shift() if "bank" in rows else values.shift()


def keys_of(rows: pd.DataFrame) -> pd.DataFrame:
    return rows[rows.columns.intersection(["date", "bank"])]

"""Warnings about suspect figures. ``analysis/plausibility`` decides which to set aside.

A fault is dated at the first month in which it could be seen, and uses no later data.
"""

from collections.abc import Iterator, Mapping

import numpy as np
import pandas as pd

from reporter.intake.checks import gaps, prices, register, returns, scale
from reporter.intake.checks.findings import Findings, faults_of
from reporter.intake.dataset import Fault
from reporter.intake.meaning.records import value_text, with_text
from reporter.long_columns import return_starts
from reporter.messages import N_
from reporter.settings.intake import IntakeSettings

REVISED = N_("%(figure)s: %(new)s replaces %(old)s from %(old_file)s.")


def check_tables(tables: Mapping[str, pd.DataFrame], rules: IntakeSettings) -> Iterator[Fault]:
    if (rows := tables.get("positions")) is not None:
        tables = {**tables, "positions": with_text(_by_bank(rows) if "amount" in rows else rows)}
    for check in (scale.check, returns.check, prices.check, register.check, gaps.check):
        for findings in check(tables, rules):
            yield from faults_of(findings, rules.faults_per_month)


def _by_bank(positions: pd.DataFrame) -> pd.DataFrame:
    """Positions are judged by each bank's total."""
    starts = np.flatnonzero(return_starts(positions))
    totals = np.add.reduceat(np.nan_to_num(positions["amount"].to_numpy()), starts)
    return positions[["date", "bank"]].iloc[starts].assign(amount=totals).reset_index(drop=True)


def revision_faults(revisions: pd.DataFrame, rules: IntakeSettings) -> Iterator[Fault]:
    for (table, file), rows in revisions.groupby(["table", "file"], sort=False):
        old, new = (pd.to_numeric(rows[name].astype(object), "coerce") for name in ("old", "new"))
        rows = rows.drop(columns=["table", "file"]).assign(size=(new / old - 1).abs())
        rows = rows.assign(old=rows["old"].map(value_text), new=rows["new"].map(value_text))
        days = rows["date"].dt.strftime("%Y-%m-%d").fillna("")
        rows["figure"] = (rows["bank"] + " " + rows["series"] + " " + days).str.strip()
        findings = Findings("revision", str(table), REVISED, rows, file=str(file))
        yield from faults_of(findings, rules.faults_per_month)

"""The result tables of a unit's own indicators. Each bank's history is in ``levels``."""

from collections.abc import Mapping

import pandas as pd

from reporter.analysis.columns import CODE, COUNT, MIXED, PERCENT, Column, Table, shared
from reporter.analysis.disclosure import ALWAYS, Reader, labelled_as
from reporter.messages import N_


def _hides_sizes(rows: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
    """The share of a few banks gives their size, and so does the share of all the others."""
    return pd.Series(reader.enough(rows["weak"]) & reader.enough(rows["banks"] - rows["weak"]))


def share_is_shown(levels: pd.DataFrame, reader: Reader) -> "pd.Series[bool]":
    shown = reader.disclosed["indicators_system"].dropna(subset="share")
    return labelled_as(levels, shown, "period", "indicator")


def tables(titles: Mapping[str, str]) -> tuple[Table, ...]:
    figure = {
        "indicator": Column(N_("Indicator"), CODE, ALWAYS, titles),
        "value": Column(N_("Value"), MIXED, ALWAYS),
    }
    across = {
        "banks": Column(N_("Banks judged"), COUNT, ALWAYS),
        "raised": Column(N_("Banks above normal"), COUNT, ALWAYS),
        "weak": Column(N_("Banks at elevate or worse"), COUNT, ALWAYS),
        "share": Column(N_("Their share of the system"), PERCENT, _hides_sizes),
    }
    return (
        Table(
            "indicators_system",
            N_("Own indicators by month"),
            shared("period", "level") | figure | across,
        ),
        Table("indicators", N_("Own indicators by bank"), shared("bank", "level", "note") | figure),
    )

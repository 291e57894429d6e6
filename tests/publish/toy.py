"""A sixth model with made-up levels, so that tests can say exactly what each bank has."""

import datetime as dt
import io
from dataclasses import replace
from unittest import mock

import numpy as np
import openpyxl
import pandas as pd
import pytest

from bankrisk.levels import RANKS
from reporter.analysis.columns import (
    BANK,
    CODE,
    NUMBER,
    PERCENT,
    TEXT,
    Column,
    Table,
    number,
    shared,
)
from reporter.analysis.declaration import Model, Role
from reporter.analysis.disclosure import ALWAYS
from reporter.analysis.models import MODELS
from reporter.analysis.result import ModelResult, level_rows
from reporter.analysis.runner import combine
from reporter.intake.dataset import Dataset
from reporter.publish.edition_info import EditionInfo
from reporter.publish.redaction import copy_for
from reporter.publish.workbook import render_workbook
from reporter.settings import Settings

PERIOD = "2024-06"
MONTHS = pd.period_range(end=PERIOD, periods=30, freq="M")
INFO = EditionInfo(PERIOD, 1, dt.datetime(2024, 7, 10, 7, tzinfo=dt.UTC))
SHARE, COVER = Column("Share", PERCENT, ALWAYS), Column("Cover", NUMBER, ALWAYS)
TOY = Model(
    name="toy",
    title="Toy",
    needs="Needs nothing.",
    role=Role.PRESSURE,
    reads=(),
    run=lambda inputs: ModelResult("toy"),
    system_measure=Column("Toy share", PERCENT, ALWAYS),
    bank_measure=Column("Toy cover", NUMBER, ALWAYS),
    indicators={"part": Column("Toy part", number(3, "σ"), ALWAYS, meaning="Gap in σ")},
    impact_table="toy_impact",
    tables=(
        Table(
            "toy_history",
            "Toy history",
            shared("period")
            | {"share": SHARE, "side": Column("Side", CODE, ALWAYS, {"in": "Inflow"})},
        ),
        Table(
            "toy_banks",
            "Toy banks",
            shared("bank", "group", "level") | {"cover": COVER},
            for_supervisors=("bank", "level", "cover"),
        ),
        Table(
            "toy_impact",
            "",
            shared("bank") | {"impact": SHARE, "affected_bank": Column("Hurt", BANK, ALWAYS)},
        ),
    ),
)
# Code, name, group, size, this month's level.
BANKS = [
    ("C", "Citigroup", "Large", 30, "normal"),
    ("ALL", "Allstate", "Large", 20, "guarded"),
    ("24988", "African Bank Limited", "Large", 20, "normal"),
    ("BMRI", "Bank Mandiri", "Large", 10, "normal"),
    ("12", "Bank Mandiri Taspen", "Small", 5, "severe"),
    ("008", "Zebra Savings", "Small", 5, "normal"),
    ("GS", "Goldman Sachs", "Small", 5, "no_data"),
    ("NA", "Standard Bank", "Small", 5, "normal"),
]


@pytest.fixture(autouse=True)
def toy_model():
    with mock.patch.dict(MODELS, toy=TOY):
        yield


def toy_analysis(banks=BANKS, overrides=(), events=None, born=None, tables=None, past=(), **result):
    """All banks were normal until this month. ``born`` gives a bank's first month.

    ``past`` are exceptions, as (month, bank, level).
    """
    register = pd.DataFrame(banks, columns=["bank", "name", "group", "total_assets", "level"])
    codes = register["bank"].tolist()
    ranks = pd.DataFrame(0, MONTHS, codes)
    ranks.iloc[-1] = register["level"].map(RANKS).to_numpy()
    for month, bank, level in past:
        ranks.loc[month, bank] = RANKS[level]
    cover = pd.DataFrame(1 + np.arange(ranks.size).reshape(ranks.shape) / 7, MONTHS, codes)
    keep = pd.DataFrame({code: (born or {}).get(code, "2000-01") <= MONTHS for code in codes})
    system = pd.Series([0] * 27 + [-1, 1, 2], MONTHS)
    share = pd.Series(np.arange(30) / 170, MONTHS).where(system >= 0)
    levels = [
        level_rows("toy", system, share, "No figure."),
        level_rows("toy", system * 0, share * -3, indicator="part"),
        level_rows("toy", ranks, cover.where(ranks >= 0), "No figure.", keep=keep.set_axis(MONTHS)),
    ]
    history = pd.DataFrame({"period": MONTHS.astype(str), "share": share.to_numpy()})
    tables = {
        "toy_history": pd.concat(
            [history.assign(side=side) for side in ("in", "out")]
        ).sort_index(),
        "toy_banks": register[["bank", "group", "level"]].assign(cover=cover.iloc[-1].to_numpy()),
        "toy_impact": pd.DataFrame({"bank": codes, "impact": 0.01, "affected_bank": codes[::-1]}),
    } | (tables or {})
    dates = pd.DataFrame({"date": MONTHS.to_timestamp(how="end").normalize()})
    returns = register[["bank", "total_assets"]].merge(dates, how="cross")
    # A return that repeats the last one would count as missing.
    returns["total_assets"] *= np.tile(np.linspace(0.5, 1, len(MONTHS)), len(codes))
    inputs = {"banks": register[["bank", "name", "group"]], "balance_sheets": returns}
    if events is not None:
        rows = pd.DataFrame(events, columns=["date", "name", "bank"])
        inputs["events"] = rows.assign(date=pd.to_datetime(rows["date"]))
    results = {"toy": ModelResult("toy", levels=pd.concat(levels), tables=tables, **result)}
    return combine(Dataset(inputs), Settings(), PERIOD, results, overrides)


def declare(tables=(), **changes):
    """Gives the toy model more tables, or other facts, until the test ends."""
    MODELS["toy"] = replace(TOY, tables=(*TOY.tables, *tables), **changes)


def public_table(name, *columns):
    return Table(name, "", {column: Column(column, TEXT, ALWAYS) for column in columns})


def copy_of(analysis, audience="full", language="en", info=INFO, **settings):
    return copy_for(audience, language, analysis, info, Settings.model_validate(settings))


def opened(copy, render=render_workbook):
    return openpyxl.load_workbook(io.BytesIO(render(copy)))


def listing(sheet):
    """A sheet's filtered table, as a dict of cells by heading for each row."""
    header, *rows = sheet[sheet.auto_filter.ref]
    return [{title.value: cell for title, cell in zip(header, row, strict=True)} for row in rows]


def all_text(sheet):
    return "\n".join(v for row in sheet.iter_rows(values_only=True) for v in row if type(v) is str)

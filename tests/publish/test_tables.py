import csv
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reporter.analysis.models import MODELS
from reporter.publish import tables
from reporter.publish.tables import write_csv, write_tables
from tests.publish.toy import toy_analysis, toy_model  # noqa: F401


def read(path, **options):
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file, **options))


def test_the_fixed_tables_have_their_columns_when_their_model_did_not_run(tmp_path):
    write_tables(replace(toy_analysis(), models=MODELS), tmp_path)
    assert read(tmp_path / "covar.csv") == [
        ["date", "bank", "return", "var", "covar", "delta_covar"]
    ]
    assert read(tmp_path / "stress_test.csv")[0][-2:] == ["net", "shortfall"]
    header, *rows = read(tmp_path / "levels.csv")
    assert header[:7] == ["period", "model", "bank", "indicator", "value", "level", "note"]
    assert ["2024-06", "toy", "008", "", repr(1 + 237 / 7), "normal", "", "", "normal", ""] in rows


def test_simulated_tables_end_in_a_mark_and_are_otherwise_the_same(tmp_path):
    write_tables(toy_analysis(), tmp_path / "real")
    write_tables(toy_analysis(), tmp_path / "marked", simulated=True)
    for file in (tmp_path / "real").iterdir():
        header, *rows = read(file)
        expected = [[*header, "simulated"], *([*row, "True"] for row in rows)]
        assert read(tmp_path / "marked" / file.name) == expected


def test_a_table_never_replaces_another_of_the_same_name(tmp_path):
    analysis = toy_analysis(tables={"banks": pd.DataFrame({"x": [1]})})
    write_tables(analysis, tmp_path)
    assert read(tmp_path / "toy_banks.csv")[0][0] == "bank"
    assert read(tmp_path / "banks.csv")[0][:2] == ["bank", "name"]
    assert read(tmp_path / "toy-banks.csv") == [["x"], ["1"]]


def test_harmless_rows_are_written_as_pandas_writes_them(tmp_path, monkeypatch):
    monkeypatch.setattr(tables, "_ROWS_AT_ONCE", 2)
    rows = pd.DataFrame(
        {
            "date": pd.to_datetime(["2024-06-28", None, "2024-07-05"]),
            "name": ['Bank "Ö", Tbk', None, "two\nlines"],
            "value": [-1 / 3, np.nan, -np.inf],
            "count": pd.array([-1, None, 3], dtype="Int64"),
            "signal": [True, False, True],
        }
    )
    write_csv(rows, tmp_path / "t.csv")
    assert (tmp_path / "t.csv").read_bytes() == rows.to_csv(
        index=False, lineterminator="\n"
    ).encode()


@given(st.lists(st.floats(allow_nan=False), min_size=1))
def test_numbers_come_back_exactly(tmp_path_factory, numbers):
    path = tmp_path_factory.getbasetemp() / "numbers.csv"
    write_csv(pd.DataFrame({"value": numbers}), path)
    assert [float(row[0]) for row in read(path)[1:]] == numbers


@pytest.mark.parametrize("delimiter", [",", ";", "\t"])
@pytest.mark.parametrize(
    "text",
    ["=1+1 <b>x</b>", "+1", "-1+1", "@SUM(1)", " =1", "\t=1", "\r=1", "a;=1", 'a;"=1', "a,=1"],
)
def test_no_cell_can_run_as_a_formula_whatever_the_spreadsheets_separator(
    tmp_path, text, delimiter
):
    write_csv(pd.DataFrame({"code": ["x"], text: [text], "value": [-0.5]}), tmp_path / "t.csv")
    cells = [cell for row in read(tmp_path / "t.csv", delimiter=delimiter) for cell in row]
    assert [c for c in cells if c.strip().startswith(tuple("=+-@")) and c != "-0.5"] == []
    _, (_, written, value) = read(tmp_path / "t.csv")
    assert (written.replace("'", ""), value) == (text, "-0.5")

"""Publishers' own files, against values read from them independently."""

import pandas as pd
import pytest

from reporter.analysis.runner import analyse
from reporter.intake.load import load_dataset
from reporter.intake.meaning.records import with_text
from reporter.settings import Settings
from reporter.simulation import simulate, write_workspace
from reporter.workspace import Workspace
from tests.intake.forms import RefusedFileError, said, values_of, write

AS_FOUND = {
    "bi-money-supply.xls": (
        "m2",
        {"2010-01": 2073859.77, "2011-01": 2436678.95, "2019-06": 5918515.27},
    ),
    "bi-inflation.xlsx": ("inflation", {"2022-04": 3.47, "2013-08": 8.79, "2008-09": 12.14}),
    "bi-policy-rate.csv": ("Rate", {"2025-07-16": 5.25, "2025-05-21": 5.5, "2021-01-21": 3.75}),
    "bps-inflation.csv": ("INDONESIA", {"2025-01": -0.76, "2025-03": 1.65, "2025-08": -0.08}),
    "investing-index.csv": (
        "Terakhir",
        {"2024-01-18": 7243.47, "2020-03-24": 3937.63, "2020-01-02": 6283.58},
    ),
    "investing-monthly.csv": ("Price", {"2025-11": 4730, "2025-09": 4400, "2023-12": 6050}),
    "yfinance-index.csv": (
        "^JKSE Close",
        {"2018-03-20": 6243.577, "2020-03-24": 3937.632, "2025-03-19": 6311.66},
    ),
    "fred-ted-spread.csv": ("TEDRATE", {"1990-01-02": 0.8, "2008-10-10": 4.58, "2020-10-23": 0.12}),
    "fed-h8.csv": (
        "B1058NCBD",
        {"2022-10-19": 17668892, "2022-10-26": 17661392, "2023-03-01": 17636433},
    ),
}


@pytest.mark.parametrize("name", AS_FOUND)
def test_a_publishers_file_is_read_with_no_settings(shared, name):
    series, expected = AS_FOUND[name]
    values = values_of(shared / "data" / "as-found" / name)
    assert {date: values[f"{date} {series}"] for date in expected} == pytest.approx(
        expected, abs=5e-4
    )


def test_a_supervisors_stacked_and_nested_tables_need_only_a_sheet_and_a_block(shared):
    entry = 'file = "*"\nsheet = "Keg.usaha KBMI*"\nblock = "Tabel 1.1.*"\ntable = "system"'
    path = shared / "data" / "as-found" / "ojk-banking-statistics.xlsx"
    values = values_of(path, settings=f"[[sources]]\n{entry}")
    expected = {
        "2024-12 deposits": 8837242.26,
        "2025-01 deposits": 8879257.54,
        "2025-02 deposits": 8925880.92,
        "2025-02 time_deposits": 3313048.71,
    }
    assert {key: values[key] for key in expected} == pytest.approx(expected, abs=0.01)
    assert round(values["2025-02 loans"]) == 7937051
    parts = [values[f"2025-02 {kind}_deposits"] for kind in ("demand", "savings", "time")]
    assert sum(parts) == pytest.approx(values["2025-02 deposits"])


def test_one_banks_return_is_said_to_be_no_time_series(shared):
    with pytest.raises(RefusedFileError, match="not a time series"):
        values_of(shared / "data" / "as-found" / "sarb-return.csv")


def test_the_known_flaws_of_the_real_data_are_found(real_workspace):
    africa = load_dataset(real_workspace("south-africa"), Settings())
    assert ("2009-10", "There are no figures for 2009-09.") in said(africa, "gap")
    frozen = {f.message.bank: f.period for f in africa.faults if f.kind == "repeated_return"}
    assert (frozen["24988"], frozen["262293"]) == ("2014-08", "2018-02")
    indonesia = load_dataset(real_workspace("indonesia"), Settings())
    false = {f.message.bank for f in indonesia.faults if f.kind == "price_jump"}
    assert false >= {"INPC", "NISP", "BVIC", "MAYA"}


HEADERS = {
    "date": "Tanggal",
    "bank": "Kode Bank",
    "name": "Nama",
    "group": "Kelompok",
    "systemic": "Sistemik",
    "cash": "Kas",
    "demand_deposits": "Giro",
    "savings_deposits": "Tabungan",
    "time_deposits": "Deposito",
    "equity": "Ekuitas",
    "car": "KPMM (%)",
    "instrument": "Instrumen",
    "currency": "Mata Uang",
    "amount": "Jumlah",
    "inflation": "Inflasi",
    "policy_rate": "BI-Rate",
    "market_index": "IHSG",
    "price": "Harga Penutupan",
}
BULAN = "Januari Februari Maret April Mei Juni Juli Agustus September Oktober November Desember"


def the_indonesian_way(name, table):
    def cell(value):
        if isinstance(value, bool):
            return "Ya" if value else "Tidak"
        if pd.isna(value):
            return "-"
        if isinstance(value, pd.Timestamp):
            month = f"{BULAN.split()[value.month - 1]} {value.year}"
            return month if name in ("balance_sheets", "positions") else f"{value.day} {month}"
        return (
            f"{value:,}".translate(str.maketrans(".,", ",.")) if isinstance(value, float) else value
        )

    rows = table.astype(object).map(cell).rename(columns=HEADERS)
    body = rows.to_csv(sep=";", index=False, lineterminator="\r\n")
    return f"Data simulasi\r\nDepartemen Statistik\r\n\r\n{body}\r\nSumber: simulasi".encode(
        "cp1252"
    )


def test_a_workspace_saved_the_indonesian_way_gives_the_results_of_its_tidy_twin(tmp_path):
    simulated = simulate(banks=5, months=40, listed=2)
    tidy, twin = Workspace(tmp_path / "tidy"), Workspace(tmp_path / "twin")
    write_workspace(simulated, tidy)
    for name, table in simulated.tables.items():
        write(twin.data / f"{name}.csv", the_indonesian_way(name, table))
    datasets = [load_dataset(workspace, Settings()) for workspace in (tidy, twin)]
    for name, table in simulated.tables.items():
        for dataset in datasets:
            pd.testing.assert_frame_equal(
                with_text(dataset.table(name)),
                table,
                check_like=True,
                check_dtype=False,
                check_exact=True,
            )
    for dataset in datasets:
        compact = dataset.table("positions").select_dtypes("category")
        assert list(compact) == ["bank", "instrument", "currency"]
    one, other = (analyse(dataset, Settings(), "2024-06") for dataset in datasets)
    pd.testing.assert_frame_equal(one.levels, other.levels)
    for model, result in one.results.items():
        assert result.status == "ok"
        for name, table in result.tables.items():
            pd.testing.assert_frame_equal(table, other.results[model].tables[name])

"""The table of loans between banks."""

import pandas as pd
import pytest

from reporter.analysis.freshness import months_covered
from reporter.analysis.inputs import Inputs
from reporter.settings import Settings
from tests.intake.forms import loaded, said

BANKS = "bank,name\n008,Bank Satu\nB2,Bank Dua\n"
FORMS = {
    "exposures.csv": "date,lender,borrower,amount\n2024-06-30,008,B2,1500.5\n",
    "exposures-2024-06.csv": "Date,Creditor,Debtor,Outstanding\n2024-06-30,8,Bank Dua,1500.5\n",
    "eksposur.csv": "Tanggal;Pemberi pinjaman;Peminjam;Jumlah\n30/06/2024;008;B2;1.500,5\n",
}


@pytest.mark.parametrize("file", FORMS)
def test_exposures_are_read_in_either_language_under_the_banks_codes(tmp_path, file):
    dataset = loaded(tmp_path, {"banks.csv": BANKS, file: FORMS[file]})
    rows = dataset.table("exposures").to_numpy().tolist()
    assert rows == [[pd.Timestamp("2024-06-30"), "008", "B2", 1500.5]]


def test_a_stranger_and_a_row_that_is_no_loan_are_queried(tmp_path):
    text = "date,lender,borrower,amount\n2024-06,008,X9,5\n2024-06,B2,B2,5\n2024-06,008,B2,-1\n"
    text += "2024-05,B2,008,\n"
    dataset = loaded(tmp_path, {"banks.csv": BANKS, "exposures.csv": text})
    assert [text.split()[0] for _, text in said(dataset, "unknown_bank")] == ["X9"]
    assert sorted(text.split()[0] for _, text in said(dataset, "negative")) == ["008", "B2", "B2"]
    assert list(Inputs(dataset, Settings(), "2024-06").register.codes) == ["008", "B2", "X9"]


def test_exposures_that_run_ahead_of_the_returns_make_no_new_month(tmp_path):
    files = {
        "balance_sheets.csv": "date,bank,deposits\n2024-05,008,10\n",
        "exposures.csv": FORMS["exposures.csv"],
    }
    assert months_covered(loaded(tmp_path, files)) == ("2024-05", "2024-05")

import numpy as np
import pandas as pd
import pytest

from reporter.analysis.inputs import (
    LOW_COVERAGE,
    MISSING_RETURN,
    NOT_DUE,
    PARTIAL_COVERAGE,
    REPEATED_RETURN,
    Inputs,
)
from reporter.intake.dataset import Dataset
from reporter.settings import parse_settings

MONTHS = pd.period_range("2020-01", "2020-12", freq="M")
ENDS = MONTHS.end_time.normalize().as_unit("us")


def inputs(settings="", period="2020-12", **tables):
    return Inputs(Dataset(tables), parse_settings(settings), period)


def returns(**deposits):
    """Each bank's deposits from January on; None is a month with no return."""
    rows = [
        {"date": ENDS[month], "bank": bank, "deposits": float(amount)}
        for bank, amounts in deposits.items()
        for month, amount in enumerate(amounts)
        if amount is not None
    ]
    return pd.DataFrame(rows).sort_values(["date", "bank"], ignore_index=True)


def test_a_quarterly_figure_stands_for_its_quarter_and_is_never_interpolated():
    system = pd.DataFrame({"date": ENDS[[2, 5]], "loans": [10.0, 40.0]})
    loans = inputs(system=system).monthly("system", "loans")
    assert loans["2020-06":"2020-08"].tolist() == [40, 40, 40]
    assert loans["2020-09":].isna().all()
    assert not loans["2020-04":"2020-05"].gt(10).any()


def test_a_publication_lag_delays_a_series():
    macro = pd.DataFrame({"date": ENDS, "inflation": np.arange(12.0)})
    lagged = inputs("[data]\npublication_lags = { inflation = 2 }", macro=macro)
    assert lagged.monthly("macro", "inflation")["2020-06"] == 3


def test_missing_and_repeated_returns_are_unknown_and_say_why():
    seen = inputs(period="2020-04", balance_sheets=returns(A=[5, None, 6, 6]))
    assert seen.panel("deposits")["A"].isna().tolist() == [False, True, False, True]
    assert seen.return_notes["A"].tolist() == ["", MISSING_RETURN, "", REPEATED_RETURN]


def test_a_quarterly_filer_is_silent_only_once_its_return_is_due():
    filed = returns(A=[1, None, None, 2, None, None, 3], B=[1, 2, 3, None, None, 4])
    notes = inputs(balance_sheets=filed).return_notes
    assert notes["A"]["2020-07":"2020-10"].tolist() == ["", NOT_DUE, NOT_DUE, MISSING_RETURN]
    assert notes["B"]["2020-07"] == MISSING_RETURN


def test_a_total_needs_all_of_its_parts():
    parts = {"demand_deposits": 1.0, "savings_deposits": 2.0, "time_deposits": [4.0, np.nan]}
    seen = inputs(period="2020-02", system=pd.DataFrame({"date": ENDS[:2], **parts}))
    assert seen.system["deposits"].iloc[0] == 7
    assert np.isnan(seen.system["deposits"].iloc[1])


@pytest.mark.parametrize(
    ("rank", "coverage", "expected", "note"),
    [
        (0, 0.95, 0, ""),
        (0, 0.949, 0, PARTIAL_COVERAGE),
        (1, 0.799, -1, LOW_COVERAGE),
        (2, 0.5, 2, PARTIAL_COVERAGE),
    ],
)
def test_thin_coverage_cannot_give_a_green(rank, coverage, expected, note):
    seen = inputs(balance_sheets=returns(A=[1]))
    ranks, notes = seen.with_coverage(pd.Series([rank]), pd.Series([coverage]))
    assert (ranks[0], notes[0]) == (expected, note)


def test_a_closure_is_not_known_before_it_happens():
    banks = pd.DataFrame({"bank": ["A"], "closed": ENDS[[5]]})
    tables = {"banks": banks, "balance_sheets": returns(A=range(1, 7))}
    assert inputs(period="2020-05", **tables).register.closed().empty
    assert inputs(**tables).is_open["A"].tolist() == [True] * 5 + [False] * 7


def test_a_dated_row_changes_a_bank_from_then_on():
    banks = pd.DataFrame({"bank": "A", "group": ["Small", "Large"], "since": [pd.NaT, ENDS[6]]})
    groups = inputs(banks=banks, balance_sheets=returns(A=range(1, 13))).register.groups()
    assert groups["A"].tolist() == ["Small"] * 6 + ["Large"] * 6

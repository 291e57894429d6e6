import numpy as np
import pandas as pd
import pytest
from scipy import stats

from reporter.intake.schema import ASSETS, LIABILITIES, TOTALS
from reporter.simulation import simulate


@pytest.fixture(scope="module")
def tables():
    return simulate(positions=False).tables


def test_balance_sheets_balance(tables):
    sheets = tables["balance_sheets"]
    funding = sheets[[*LIABILITIES, "equity"]].sum(axis=1)
    np.testing.assert_allclose(sheets[list(ASSETS)].sum(axis=1), funding)
    assert (sheets[[*ASSETS, *LIABILITIES]] >= 0).all(axis=None)


def test_a_seed_fixes_the_system():
    first, again, other = (simulate(6, 24, 2, seed).tables for seed in (3, 3, 4))
    assert all(first[name].equals(again[name]) for name in first)
    assert not first["prices"].equals(other["prices"])


def test_one_bank_merges_and_one_closes(tables):
    gone = tables["banks"].dropna(subset="closed").set_index("bank")
    assert sorted(gone["merged_into"]) == ["", "SB01"]
    last = tables["balance_sheets"].groupby("bank")["date"].max()
    assert (last[gone.index] < gone["closed"]).all()


def test_deposits_have_fat_tails_and_a_season(tables):
    sheets = tables["balance_sheets"].set_index(["date", "bank"])
    growth = np.log(sheets[list(TOTALS["deposits"])].sum(axis=1).unstack()).diff().stack().dropna()
    assert stats.kurtosis(growth) > 1
    by_month = growth.groupby(pd.DatetimeIndex(growth.index.get_level_values(0)).month).mean()
    assert by_month[12] - by_month[1] > 0.02


@pytest.mark.parametrize(("banks", "listed"), [(1, 1), (2, 0), (150, 20)])
def test_any_size_can_be_made(banks, listed):
    made = simulate(banks, 12, listed)
    assert len(made.table("banks")) == banks
    assert made.table("prices")["bank"].nunique() == listed

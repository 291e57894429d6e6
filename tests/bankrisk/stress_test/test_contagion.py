"""Who has lent to whom, and what a bank that runs short does to the others."""

import numpy as np
import pandas as pd
import pytest

from bankrisk.methods.stress_test.exposures import MOST_ESTIMATED_LINKS, maximum_entropy
from tests.bankrisk.stress_test.panels import one_month

INSTRUMENTS = {
    "cash": {"side": "counterbalancing", "haircut": 0},
    "interbank_loans": {"side": "inflow", "haircut": 25},
    "interbank_debt": {"side": "outflow", "run_off": 30},
    "interbank_term": {"side": "outflow", "run_off": 30, "bucket": "6m"},
    "deposits": {"side": "outflow", "run_off": 10},
}


def run(banks, loans):
    holdings = {
        (bank, *f"{name} IDR".split()[:2]): amount
        for bank in banks
        for name, amount in banks[bank].items()
    }
    links = pd.DataFrame(loans, columns=["lender", "borrower", "amount"])
    return one_month(holdings, INSTRUMENTS, {"exposures": links} if loans else {}, contagion=True)


def dense(lent, borrowed):
    network = maximum_entropy(np.array(lent, dtype=float), np.array(borrowed, dtype=float))
    return network.loans_of(np.arange(len(lent)))


def test_the_estimate_matches_the_published_matrix_of_seven_banks(shared):
    oracle = pd.read_csv(shared / "oracles" / "maximum-entropy-matrix.csv", index_col="lender")
    found = dense(oracle.pop("assets"), oracle.pop("liabilities"))
    np.testing.assert_allclose(found, oracle, atol=0.005)


@pytest.mark.parametrize("seed", range(3))
def test_the_estimate_is_what_fitting_the_whole_matrix_gives(seed):
    lent, borrowed = np.random.default_rng(seed).dirichlet(np.ones(12), 2)
    matrix = 1 - np.eye(12)
    for _ in range(500):
        matrix *= (lent / matrix.sum(axis=1))[:, None]
        matrix *= borrowed / matrix.sum(axis=0)
    np.testing.assert_allclose(dense(lent, borrowed), matrix, atol=1e-9)


@pytest.mark.parametrize(
    ("lent", "borrowed", "loans"),
    [
        ([50, 40, 0], [0, 50, 40], [[0, 50, 0], [0, 0, 40], [0, 0, 0]]),
        ([30, 10, 0], [0, 0, 20], [[0, 0, 15], [0, 0, 5], [0, 0, 0]]),
        ([90, 5], [80, 3], [[0, 3], [5, 0]]),
        ([7], [4], [[0]]),
        ([0, 0], [5, 3], [[0, 0], [0, 0]]),
        ([5, 3], [0, 0], [[0, 0], [0, 0]]),
        ([0, np.nan], [5, -1], [[0, 0], [0, 0]]),
    ],
)
def test_totals_that_no_other_bank_can_meet_are_with_outsiders(lent, borrowed, loans):
    np.testing.assert_allclose(dense(lent, borrowed), loans, atol=1e-6)


def test_an_estimate_for_5000_banks_keeps_its_totals_and_lists_only_the_largest_loans():
    lent, borrowed = np.random.default_rng(0).dirichlet(np.ones(5000), 2)
    network, everyone = maximum_entropy(lent, borrowed), np.ones(5000, dtype=bool)
    np.testing.assert_allclose(network.lent_to(everyone), lent)
    np.testing.assert_allclose(network.reversed().lent_to(everyone), borrowed)
    table = network.table(pd.RangeIndex(5000))
    assert len(table) <= MOST_ESTIMATED_LINKS
    assert set(table["borrower"]) == set(np.argsort(borrowed)[-10:])


CHAIN = {
    "A": {"cash": 30, "interbank_loans": 100, "interbank_debt": 0, "deposits": 1200},
    "B": {"cash": 150, "interbank_loans": 80, "interbank_debt": 100, "deposits": 1300},
    "C": {"cash": 110, "interbank_debt": 80, "deposits": 500},
}


@pytest.mark.parametrize("loans", [[("A", "B", 100), ("B", "C", 80)], []])
def test_calls_run_down_a_chain_of_three_banks_as_worked_on_paper(loans):
    """Nets are 30 + 75 − 120 = −15, 150 + 60 − 30 − 130 = 50 and 110 − 24 − 50 = 36.

    A calls the 70 that B still owes, so B is at −20 and calls C's 56, and C is at −20. B then
    does not repay the 75 that A counted on, nor C the 60 that B did.
    """
    result = run(CHAIN, loans)
    rows = result.contagion
    assert list(rows["round"]) == [0, 1, 2]
    np.testing.assert_allclose(rows["called"], [0, 70, 56])
    np.testing.assert_allclose(rows["unpaid"], [75, 60, 0])
    np.testing.assert_allclose(result.banks["second_net"], [-90, -80, -20])
    assert list(rows["source_bank"]) == ["B", "A", "B"]
    np.testing.assert_allclose(rows["caused"], [70, 75 + 56, 60])
    assert list(result.levels.iloc[-1][["B", "C"]]) == ["guarded", "guarded"]


def test_a_default_runs_up_a_chain_and_stops_at_a_bank_with_a_buffer():
    """C is short by 4. B loses 60 of its net of 50; A loses 75 of its 155, and lasts."""
    banks = CHAIN | {"A": CHAIN["A"] | {"cash": 200}, "C": CHAIN["C"] | {"cash": 70}}
    rows = run(banks, [("A", "B", 100), ("B", "C", 80)]).contagion
    np.testing.assert_array_equal(rows["round"], [np.nan, 1, 0])
    np.testing.assert_allclose(rows["shortfall"], [0, 10, 60])
    assert list(rows["source_bank"]) == ["B", "C", "B"]


def test_a_bank_is_not_brought_down_by_one_that_it_brought_down():
    banks = CHAIN | {"B": CHAIN["B"] | {"interbank_loans": 200, "cash": 60}}
    banks["C"] = {"cash": 200, "interbank_debt": 200, "deposits": 500}
    middle = run(banks, [("A", "B", 100), ("B", "C", 200)]).contagion.iloc[1]
    assert (middle["source_bank"], middle["from_source"], middle["unpaid"]) == ("A", 70, 150)


def test_a_term_loan_cannot_be_called_and_a_loan_beyond_the_return_is_due_in_full():
    banks = {
        "A": CHAIN["A"],
        "B": {"cash": 500, "interbank_term": 60, "deposits": 100},
        "C": {"cash": 500, "deposits": 100},
    }
    result = run(banks, [("A", "B", 60), ("A", "C", 40), ("A", "A", 9), ("Z", "C", 9)])
    np.testing.assert_allclose(result.banks["interbank_withdrawn"], [0, 0, 40])


def test_a_shortfall_in_a_minor_currency_spreads_to_nobody():
    banks = CHAIN | {"A": CHAIN["A"] | {"cash": 500, "deposits USD": 10}}
    result = run(banks, [("A", "B", 100)])
    assert result.banks["shortfall"].sum() == pytest.approx(1)
    assert result.contagion.empty

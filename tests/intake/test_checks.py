import numpy as np
import pandas as pd
import pytest

from reporter.intake.checks import check_tables
from reporter.intake.dataset import Dataset
from reporter.intake.faults import KINDS, worst_first
from reporter.intake.schema import ASSETS, LIABILITIES
from reporter.settings.intake import IntakeSettings
from reporter.simulation import simulate


def faults_in(**tables):
    return worst_first(check_tables(tables, IntakeSettings()))


def found(**tables):
    return [(fault.kind, fault.period, fault.message.bank) for fault in faults_in(**tables)]


def series(step="ME", bank="A", **columns):
    length = len(next(iter(columns.values())))
    keys = {"date": pd.date_range("2024-01-01", periods=length, freq=step)}
    figures = {name: np.array(values, dtype=float) for name, values in columns.items()}
    return pd.DataFrame(keys | ({"bank": bank} if bank else {}) | figures)


@pytest.fixture(scope="module")
def simulated():
    return simulate(banks=8, months=48, listed=3).tables


def test_sound_data_raise_no_query_but_for_true_falls(simulated):
    assert {kind for kind, _, _ in found(**simulated)} <= {"large_fall"}


def test_a_fall_is_rounded_once_so_that_it_reads_as_on_the_banks_page():
    [fault] = faults_in(balance_sheets=series(deposits=[100_000, 36_653]))
    assert "fell by 63.3%" in str(fault.message)


def test_a_return_that_does_not_balance_is_queried_with_its_gap():
    items = {item: [7, 7.01] for item in ASSETS} | {item: [9, 9.01] for item in LIABILITIES}
    [fault] = faults_in(balance_sheets=series(**items, equity=[7, 14.04]))
    assert str(fault.message) == "A, 2024-02: liabilities and equity differ from assets by 10.0%."


def test_a_total_is_compared_with_its_parts_only_when_all_are_there():
    parts = {"demand_deposits": [1, 2], "savings_deposits": [1, 2], "deposits": [9, 10]}
    assert found(balance_sheets=series(**parts)) == []
    whole = series(**parts, time_deposits=[7, 7])
    assert found(balance_sheets=whole) == [("unbalanced", "2024-02", "A")]


@pytest.mark.parametrize(
    ("table", "columns"),
    [
        ("balance_sheets", {"loans": [90, 91, 92e3], "equity": [9, 8, 9e3]}),
        ("balance_sheets", {"loans": [90, 91, 92e3], "equity": [9, 8, 9], "cash": [1, 2, 3]}),
        ("balance_sheets", {"loans": [90e6, 91e6, 92]}),
        ("positions", {"amount": [90, 91, 92e3]}),
        ("system", {"loans": [90, 91, 92e3], "bank": ""}),
        ("macro", {"m2": [90, np.nan, 92e3], "bank": ""}),
    ],
)
def test_a_jump_of_about_a_thousand_times_is_a_slip_of_unit(table, columns):
    assert found(**{table: series(**columns)})[0][:2] == ("unit_slip", "2024-03")


def test_a_tiny_item_that_swings_a_thousandfold_is_no_slip():
    rows = series(loans=[9e6, 9.1e6, 9.2e6], equity=[1e6, 1.1e6, 1e6], cash=[1, 1, 1000])
    assert found(balance_sheets=rows) == []


def test_a_large_fall_is_queried_from_its_threshold():
    rows = series(deposits=[100, 81, 64.8])
    assert found(balance_sheets=rows) == [("large_fall", "2024-03", "A")]


def test_a_return_is_repeated_only_if_every_item_is_and_by_the_same_bank():
    rows = pd.concat(
        [series(loans=[5, 5, 5], cash=[1, 2, 2]), series(bank="B", loans=[5], cash=[1])]
    )
    rows = rows.sort_values(["date", "bank"], ignore_index=True)
    assert found(balance_sheets=rows) == [("repeated_return", "2024-03", "A")]


def test_a_negative_item_is_queried_once_and_negative_equity_never():
    rows = series(loans=[1, -1, -2], equity=[1, -1, -2])
    assert found(balance_sheets=rows) == [("negative", "2024-02", "A")]


@pytest.mark.parametrize(
    ("table", "columns", "month"),
    [
        ("balance_sheets", {"car": [0.18, 0.19]}, "2024-01"),
        ("balance_sheets", {"car": [18, 0.19]}, "2024-02"),
        ("balance_sheets", {"car": [3, 0.8]}, None),
        ("macro", {"inflation": [0.03, 0.031, 0.029, 0.03], "bank": ""}, "2024-03"),
        ("macro", {"policy_rate": [6, 6, 0.06], "bank": ""}, "2024-03"),
        ("macro", {"policy_rate": [1, 0.4, 0.16, 0.15, 0.1], "bank": ""}, None),
        ("payment_components", {"liquidity": [0.4, 42], "bank": ""}, "2024-02"),
    ],
)
def test_fractions_given_for_percent_are_queried_and_low_rates_are_not(table, columns, month):
    faults = found(**{table: series(**columns)})
    assert [fault[:2] for fault in faults] == ([("fraction", month)] if month else [])


def test_haircuts_given_as_fractions_are_queried():
    assert found(instruments=pd.DataFrame({"haircut": [0, 0.15, 1]})) == [("fraction", "", "")]
    assert found(instruments=pd.DataFrame({"haircut": [0, 0.5, 15]})) == []


@pytest.mark.parametrize(
    ("columns", "words"),
    [
        ({"price": [100, 200, 201, 101]}, "was back at 101.0 on 2024-01-04"),
        ({"price": [100, 50, 51], "market_cap": [900, 905, 910]}, "as in a split"),
        ({"price": [100, 50, 51], "market_cap": [900, 450, 460]}, "It is kept"),
        ({"price": [100, 0, 0, 99]}, "the price is 0.0"),
    ],
)
def test_a_false_price_jump_is_told_from_a_crash(columns, words):
    [fault] = faults_in(prices=series("D", **columns))
    assert words in str(fault)


def test_an_unknown_bank_is_named_once_at_its_first_month():
    tables = {"banks": pd.DataFrame({"bank": ["B"]}), "balance_sheets": series(loans=[1, 2])}
    assert found(**tables) == [("unknown_bank", "2024-01", "A")]


def test_a_gap_is_reported_when_figures_resume_and_a_quarterly_step_is_none():
    assert found(balance_sheets=series("QE", loans=[1, 2, 3, 4])) == []
    rows = pd.concat([series(loans=range(1, 8)), series(bank="B", loans=range(1, 8)).drop([4, 5])])
    rows = rows.drop(2).sort_values(["date", "bank"], ignore_index=True)
    assert [(fault.period, str(fault.message)) for fault in faults_in(balance_sheets=rows)] == [
        ("2024-07", "B has no figures from 2024-05 to 2024-06."),
        ("2024-04", "There are no figures for 2024-03."),
    ]


@pytest.mark.parametrize("seed", [1, 2])
def test_later_data_leave_the_faults_of_earlier_months_alone(simulated, seed):
    rng, tables = np.random.default_rng(seed), dict(simulated)
    for name in ("balance_sheets", "prices", "macro"):
        rows = tables[name].sample(frac=0.9, random_state=seed).sort_index().reset_index(drop=True)
        figures = rows.select_dtypes("number")
        spoilt = rng.choice([1, 1000, 0.01, 0.5, -1], len(rows), p=[0.94, *[0.015] * 4])
        tables[name] = rows.assign(**figures.mul(spoilt, axis=0))
    whole = Dataset(tables, faults_in(**tables))
    assert len({fault.kind for fault in whole.faults} & set(KINDS)) >= 6
    for period in ("2021-03", "2022-07", "2023-11"):
        cut = whole.until(period)
        assert faults_in(**cut.tables) == cut.faults


def test_growth_dated_at_the_start_of_its_quarter_is_queried():
    assert found(macro=series("QS", "", gdp_growth=[5, 5.1, 5.2])) == [("date", "2024-07", "")]
    assert found(macro=series("QE", "", gdp_growth=[5, 5.1, 5.2])) == []

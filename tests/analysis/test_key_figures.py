import pandas as pd
import pytest

from reporter.analysis.inputs import Inputs
from reporter.analysis.key_figures import key_figures
from reporter.analysis.runner import combine, run_models
from reporter.intake.dataset import Dataset
from reporter.publish.facts.figures import KeyFigures
from reporter.settings import Settings
from tests.publish.toy import copy_of

MAY, JUNE = "2024-05", "2024-06"


def returns(frequency="ME", **deposits):
    """Each bank's last figure is June's. Its loans are 50."""
    return pd.concat(
        pd.DataFrame(
            {"date": pd.date_range(end="2024-06-30", periods=len(values), freq=frequency)}
            | {"bank": bank, "deposits": values, "loans": 50.0}
        ).dropna()
        for bank, values in deposits.items()
    ).sort_values(["date", "bank"], ignore_index=True)


def figures(period=JUNE, **tables):
    return KeyFigures(key_figures(Inputs(Dataset(tables), Settings(), period)))


def test_a_late_return_is_no_fall_in_deposits_and_a_new_bank_no_rise():
    found = figures(balance_sheets=returns(A=[90, 100, 110], B=[480, 490, 500, None], C=[700]))
    assert found.latest()["deposits"] == 810
    assert found.missing == 1
    assert found.latest("B")["period"] == MAY
    # A alone has both months, and is too little of the system to speak for it.
    assert "deposits_month" not in found.latest()
    found = figures(balance_sheets=returns(A=[90, 100, 110], B=[3, 4, 5, None], C=[7]))
    assert found.latest()["deposits_month"] == pytest.approx(0.1)


def test_what_a_bank_takes_over_is_not_growth():
    banks = pd.DataFrame({"bank": ["B"], "merged_into": "A", "closed": pd.Timestamp("2024-06-01")})
    found = figures(balance_sheets=returns(A=[100, 153], B=[50, None]), banks=banks)
    assert found.latest()["deposits_month"] == found.latest("A")["deposits_month"] == 0.02


def test_a_takeover_that_the_register_does_not_name_is_no_growth_of_the_system():
    banks = pd.DataFrame({"bank": ["B"], "closed": pd.Timestamp("2024-06-01")})
    found = figures(balance_sheets=returns(A=[100, 153], B=[50, None]), banks=banks)
    assert found.latest()["deposits_month"] == 0.02


def test_the_south_african_total_is_the_sum_of_the_returns(shared, real_data):
    filed = pd.read_csv(shared / "data/south-africa/data/balance_sheets.csv")
    filed = filed[filed["date"].str.startswith("2020-03")]
    total = filed[["demand_deposits", "savings_deposits", "time_deposits"]].sum(axis=None)
    found = figures("2020-03", **real_data("south-africa").tables)
    assert found.latest()["deposits"] == pytest.approx(total, rel=0.005)


def test_quarterly_returns_have_a_quarters_change_and_keep_their_date():
    sheets = returns("QE", A=[70, 80, 100, 90])
    found = figures("2024-08", balance_sheets=sheets).latest()
    assert (found["period"], found["deposits_quarter"]) == (JUNE, -0.1)
    assert "deposits_month" not in found


def test_later_returns_leave_a_months_figures_alone():
    sheets = returns(A=[90, 100, 110], B=[3, 4, 5], C=[7])
    then = figures(MAY, balance_sheets=sheets).latest()
    now = figures(balance_sheets=sheets).history().where(period=MAY).first
    assert then.items() <= now.items()


def test_the_systems_own_table_comes_before_the_sum_of_some_banks():
    system = returns(A=[1000, 1100]).drop(columns="bank")
    found = figures(balance_sheets=returns(A=[1, 2]), system=system).latest()
    assert (found["deposits"], found["deposits_month"]) == (1100, 0.1)


def test_a_bank_stands_beside_the_median_bank():
    found = figures(balance_sheets=returns(A=[100], B=[50], C=[25])).beside_peers("A")
    assert [(row.figure, row.value, row.median) for row in found] == [("loans_to_deposits", 0.5, 1)]


@pytest.mark.parametrize(("banks", "late", "shown"), [(2, 0, False), (6, 0, True), (6, 1, False)])
def test_a_restricted_copy_has_no_total_that_gives_away_one_bank(banks, late, shown, only_model):
    only_model("payment_index")
    deposits = {f"B{n}": [8, 9, 10, None if n < late else 11] for n in range(banks)}
    data = Dataset({"balance_sheets": returns(**deposits)})
    analysis = combine(data, Settings(), JUNE, run_models(data, Settings(), JUNE))
    table = copy_of(analysis, "bank:B1").analysis.key_figures
    assert set(table["bank"]) == {"", "B1"}
    assert ("deposits" in KeyFigures(table).latest()) == shown
    assert KeyFigures(table).latest("B1")["deposits"] == 11

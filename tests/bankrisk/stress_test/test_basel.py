"""Basel's liquidity coverage ratio, against cases worked on paper."""

import numpy as np
import pandas as pd
import pytest

from bankrisk import StressScenario
from bankrisk.methods.stress_test.basel import within_caps
from tests.bankrisk.stress_test.panels import one_month

INSTRUMENTS = {
    "cash": {"side": "counterbalancing", "haircut": 0, "lcr": 0},
    "covered": {"side": "counterbalancing", "haircut": 0, "lcr": 15},
    "shares": {"side": "counterbalancing", "haircut": 0, "lcr": 50},
    "funds": {"side": "counterbalancing", "haircut": 0},
    "junk": {"side": "counterbalancing", "haircut": 0, "lcr": 70},
    "claims": {"side": "inflow", "haircut": 0, "lcr": 0},
    "firms": {"side": "outflow", "run_off": 1, "lcr": 40},
    "unclassed": {"side": "outflow", "run_off": 1},
    "term": {"side": "outflow", "run_off": 1, "bucket": "6m"},
}
SCENARIOS = [
    StressScenario(name="fixed", base="market_wide", sets_level=True),
    StressScenario(name="basel_lcr", base="basel_lcr"),
]


def run(instruments=INSTRUMENTS, frames=None, **amounts):
    holdings = {("A", name, "IDR"): amount for name, amount in ({"firms": 500} | amounts).items()}
    return one_month(holdings, instruments, frames, scenarios=SCENARIOS, basel_caps=True)


@pytest.mark.parametrize(
    ("amounts", "stock", "net_outflow"),
    [
        ({"cash": 100, "covered": 40, "shares": 20, "claims": 50}, 144, 150),
        ({"cash": 60, "covered": 200}, 100, 200),
        ({"cash": 170, "shares": 400}, 200, 200),
        ({"cash": 100, "claims": 900}, 100, 50),
        ({"cash": 60, "covered": 100, "shares": 100, "claims": 900}, 100, 50),
        ({"cash": 100, "funds": 900, "junk": 900, "term": 900}, 100, 200),
    ],
    ids=["no cap", "level 2", "level 2B", "inflows", "all three", "outside the classes"],
)
def test_each_cap_binds_as_worked_on_paper(amounts, stock, net_outflow):
    result = run(**amounts)
    found = result.basel.iloc[0][["liquid_stock", "net_outflow", "ratio"]]
    assert list(found) == pytest.approx([stock, net_outflow, stock / net_outflow])
    month = result.ladder.query("scenario == 'basel_lcr' and bucket == '1m'").iloc[0]
    assert (month["counterbalancing"], month["net"]) == pytest.approx((stock, stock - net_outflow))


def test_the_caps_agree_with_the_two_adjustments_of_the_standard():
    one, two_a, two_b = np.random.default_rng(0).lognormal(0, 2, (3, 2000))
    first = np.maximum(two_b - 15 / 85 * (one + two_a), two_b - 15 / 60 * one).clip(min=0)
    second = (two_a + two_b - first - 2 / 3 * one).clip(min=0)
    np.testing.assert_allclose(within_caps(one, two_a, two_b), one + two_a + two_b - first - second)


def test_there_is_no_figure_where_funding_or_liquid_assets_have_no_class():
    no_classes = {name: INSTRUMENTS[name] for name in ("funds", "firms")}
    for result in (run(cash=100, unclassed=30), run(no_classes, funds=100)):
        assert result.basel.empty
        assert set(result.ladder["scenario"]) == {"fixed"}
    assert run(cash=100, unclassed=20).basel["outflow"].item() == pytest.approx(220)


def test_a_bank_with_no_funding_has_no_ratio():
    assert run(cash=100, firms=0).basel.empty


def test_pledged_securities_are_not_in_the_stock():
    pledged = pd.DataFrame({"A": [20.0]}, pd.PeriodIndex(["2024-06"], freq="M"))
    result = run(frames={"unsaleable": pledged}, cash=100, covered=40)
    assert result.basel["liquid_stock"].item() == pytest.approx(100 + 0.85 * 20)

import pandas as pd
import pytest

from bankrisk import StressTestOptions
from reporter.analysis.adapting import options_like
from reporter.analysis.stress_test.sources import scenarios_of
from reporter.errors import RefusedError
from reporter.settings import parse_settings


def scenarios(toml="", sheet=()):
    found = scenarios_of(parse_settings(toml).stress_test, pd.DataFrame(list(sheet)))
    return {scenario.name: scenario for scenario in found}


def test_the_settings_and_the_library_have_the_same_defaults():
    # The library estimates links between banks only when asked, as its callers have relied on.
    standard = StressTestOptions(basel_caps=True, contagion=True)
    assert (
        options_like(
            StressTestOptions, parse_settings("").stress_test, scenarios=standard.scenarios
        )
        == standard
    )
    paper = '[stress_test]\nlevel_scenarios = ["idiosyncratic", "market_wide", "macro"]'
    assert tuple(scenarios(paper).values())[:4] == standard.scenarios


def test_the_crisis_scenario_alone_sets_levels():
    assert [name for name, one in scenarios().items() if one.sets_level] == ["crisis"]


def test_the_shipped_downturns_rise_in_severity_for_every_bank(demo):
    net = demo.tables["stress_test"].pivot(
        index=["bank", "currency", "bucket"], columns="scenario", values="net"
    )
    assert (net["severe"] <= net["macro"]).all() and (net["macro"] <= net["mild"]).all()
    assert net["severe"].sum() < net["macro"].sum() < net["mild"].sum()


def test_a_setting_changes_only_what_it_states():
    found = scenarios("[stress_test.scenarios.macro]\ninflation = 0\nmonths = 3")["macro"]
    assert (found.gdp_growth, found.inflation, found.months, found.car) == (-10, 0, 3, -3)


def test_a_sheet_gives_paths_shocks_and_rates():
    sheet = [
        {"month": 2, "gdp_growth": -4, "yield_shock": 100},
        {"month": 3, "gdp_growth": -10, "yield_shock": 250},
        {"month": 0, "bank": "A", "car": 18},
        {"month": 12, "bank": "A", "car": 6},
        {"instrument": "interbank_1m", "rate": 80},
    ]
    found = scenarios(sheet=[row | {"scenario": "solvency"} for row in sheet])["solvency"]
    assert found.gdp_growth[:4] == (-2, -4, -10, -10)
    assert found.bank_car["A"] == tuple(range(-1, -13, -1))
    assert (found.base, found.yield_shock, found.rates) == ("macro", 250, {"interbank_1m": 80})
    assert not found.sets_level


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ({"bank": "A", "gdp_growth": -1}, "only its car"),
        ({"rate": 5}, "go together"),
        ({"month": -1, "car": -1}, "each month ahead"),
        ({"month": 1, "yield_shock": 3}, "basis points"),
    ],
)
def test_a_faulty_row_of_the_sheet_is_refused(row, cause):
    with pytest.raises(ValueError, match=f'"odd".*{cause}'):
        scenarios(sheet=[row | {"scenario": "odd"}])


def test_a_scenario_of_ones_own_can_set_the_levels(run, tables):
    own = '[stress_test]\nlevel_scenarios = ["run"]\n[stress_test.scenarios.run.rates]\n'
    assert run(tables, own + "outflow = 100\ncounterbalancing = 90").facts["share_short"] == 1
    assert run(tables, own + "outflow = 1").facts["share_short"] == 0
    assert 'named "run"' in str(run(tables, own.split("\n[")[0]).reason)


def test_a_slip_in_a_scenario_is_pointed_out_without_naming_a_bank(run, tables):
    toml = """
    [stress_test.scenarios.slip]
    car = 14
    bank_car = { NOBANK = -2 }
    rates = { interbank = 50 }
    """
    said = " ".join(map(str, run(tables, toml).caveats))
    for words in ("do not exist: interbank.", "banks that do not exist: slip.", "level: slip."):
        assert words in said
    assert "NOBANK" not in said


@pytest.mark.parametrize(
    "line", ["cover_thresholds = [0.8, 1, 1.2]", "share_thresholds = [5, 15, 30]"]
)
def test_thresholds_in_the_wrong_order_or_unit_are_refused(line):
    with pytest.raises(RefusedError, match="line 2"):
        parse_settings(f"[stress_test]\n{line}")

import numpy as np
import pandas as pd
import pytest

from bankrisk import StressScenario, StressTestOptions, stress_test
from tests.bankrisk.stress_test.panels import cut, one_month, planted

# All the funding leaves in the first month, so cover is the cash, and no later bucket adds to it.
INSTRUMENTS = {
    "cash": {"side": "counterbalancing", "haircut": 0},
    "funding": {"side": "outflow", "run_off": 100},
}


def with_cover(covers, **frames):
    holdings = {(bank, "cash", "IDR"): cover for bank, cover in covers.items()}
    holdings |= {(bank, "funding", "IDR"): 1 for bank in covers}
    frames = {name: pd.DataFrame(row, ["2024-06"]) for name, row in frames.items()}
    return one_month(holdings, INSTRUMENTS, frames)


def system_level(result):
    return result.system.query("scenario == ''")["level"].iloc[-1]


def test_cover_is_judged_as_printed_and_a_tie_goes_up():
    expected = {
        1.206: "normal",
        1.204: "guarded",
        1.006: "guarded",
        1.004: "elevate",
        0.806: "elevate",
        0.804: "severe",
        0: "severe",
    }
    levels = with_cover({str(cover): cover for cover in expected}).levels.iloc[-1]
    assert {float(bank): level for bank, level in levels.items()} == expected


@pytest.mark.parametrize(("cash", "level"), [(27, "guarded"), (28, "normal")])
def test_a_bank_short_within_three_months_is_guarded_whatever_its_cover(cash, level):
    holdings = {("A", "cash", "IDR"): cash, ("A", "funding", "IDR"): 100}
    result = one_month(holdings, INSTRUMENTS, scenario={"rates": {"funding": 10}})
    assert result.levels.iloc[-1, 0] == level


@pytest.mark.parametrize(("foreign", "level"), [(4.9, "normal"), (5, "severe")])
def test_a_currency_counts_from_a_twentieth_of_funding_but_its_shortfall_always_shows(
    foreign, level
):
    holdings = {
        ("A", "cash", "IDR"): 500,
        ("A", "funding", "IDR"): 100 - foreign,
        ("A", "funding", "USD"): foreign,
    }
    result = one_month(holdings, INSTRUMENTS)
    assert result.levels.iloc[-1, 0] == level
    assert result.scenarios["shortfall"].item() == pytest.approx(foreign)


@pytest.mark.parametrize(
    ("share", "level"),
    [(4.94, "normal"), (4.96, "guarded"), (14.9, "guarded"), (15, "elevate"), (30, "severe")],
)
def test_the_system_is_judged_on_the_assets_of_banks_short(share, level):
    result = with_cover(
        {"short": 0.9, "thin": 1.1, "sound": 5},
        assets={"short": share, "thin": 50, "sound": 50 - share},
        systemic={"short": False, "thin": True, "sound": True},
    )
    assert system_level(result) == level


def test_a_systemic_bank_short_makes_the_system_elevate_however_small():
    result = with_cover(
        {"A": 0.9, "B": 5}, assets={"A": 1, "B": 99}, systemic={"A": True, "B": False}
    )
    assert system_level(result) == "elevate"


def test_a_scenario_that_is_only_shown_sets_no_level():
    scenarios = [
        StressScenario(name="shown", rates={"funding": 100}),
        StressScenario(name="counted", rates={"funding": 1}, sets_level=True),
    ]
    holdings = {("A", "cash", "IDR"): 10, ("A", "funding", "IDR"): 100}
    result = one_month(holdings, INSTRUMENTS, scenarios=scenarios)
    assert list(result.scenarios["banks_short"]) == [1, 0]
    assert result.levels.iloc[-1, 0] == "normal"
    assert list(result.banks["binding"]) == [False, True]


def test_a_bank_has_the_cover_of_its_worst_scenario():
    result = planted().run(StressTestOptions().scenarios[:2])
    counted = result.banks
    np.testing.assert_allclose(result.cover.iloc[-1], counted.groupby("bank")["cover"].min())
    assert counted.query("binding")["scenario"].nunique() > 1


def test_a_short_history_is_grey():
    result = planted(months=26).run()
    assert set(result.reasons.iloc[:24].to_numpy().ravel()) == {"too_short"}
    assert set(result.system.query("period < '2013-01'")["level"]) == {"no_data"}
    assert "no_data" not in set(result.levels.iloc[24])


def test_returns_that_cannot_be_trusted_are_never_green():
    data = planted(instruments=2)
    assert set(data.run().levels.iloc[-1, 6:]) == {"normal"}
    for frame in data.amounts.values():
        frame.iloc[-1, 6] = np.nan
        frame.iloc[-2, 7], frame.iloc[-1, 7] = np.nan, frame.iloc[-3, 7]
        frame.iloc[-1, 8] = 0
    data.amounts["deposits_1"].iloc[-2:, [0, 9]] = np.nan
    data.amounts["cash"].iloc[-1, [0, 10]] = [0, np.nan]
    instruments = data.instruments()
    data.amounts["novel"] = data.amounts["deposits_0"].iloc[-1:, [11]]
    result = stress_test(data.positions(), instruments)
    reasons = ["missing", "repeated", "incomplete", "incomplete", "incomplete", "unlisted"]
    assert list(result.reasons.iloc[-1, 6:]) == reasons
    assert set(result.levels.iloc[-1, 6:]) == {"no_data"}
    assert result.unlisted == ("novel",)
    # A gap in the return of a bank that is short anyway does not hide it.
    assert result.levels.iloc[-1, 0] == "severe"


def test_a_bank_with_no_funding_cannot_be_run_on():
    result = one_month({("A", "cash", "IDR"): 5, ("A", "funding", "IDR"): 0}, INSTRUMENTS)
    assert (result.levels.iloc[-1, 0], result.cover.iloc[-1, 0]) == ("normal", 99)


def test_a_months_figure_is_its_last_whatever_the_order_of_rows():
    rows = planted(months=30).positions()
    earlier = rows.assign(date=rows["date"] - pd.Timedelta(days=10), amount=1.0)
    instruments = planted().instruments()
    shuffled = pd.concat([rows, earlier]).sample(frac=1, random_state=0)
    pd.testing.assert_frame_equal(
        stress_test(shuffled, instruments).ladder, stress_test(rows, instruments).ladder
    )


@pytest.mark.parametrize("scenario", StressTestOptions().scenarios[:3], ids=lambda s: s.name)
def test_later_data_leave_earlier_covers_alone_except_in_the_paper_form(scenario):
    data = planted(gaps=0.03)
    whole = data.run([scenario]).cover
    for months in (25, 26, 37, 44):
        pd.testing.assert_frame_equal(cut(data, months).run([scenario]).cover, whole[:months])
    assert whole.iloc[43].notna().any()
    paper = [one.run([scenario], method="paper").cover.iloc[43] for one in (data, cut(data, 44))]
    assert not np.allclose(*paper, equal_nan=True)


def test_the_number_of_cores_changes_no_result(monkeypatch):
    found = []
    for cores in "14":
        monkeypatch.setenv("NUMBA_NUM_THREADS", cores)
        found.append(planted(instruments=3).run().coefficients)
    pd.testing.assert_frame_equal(*found, check_exact=True)

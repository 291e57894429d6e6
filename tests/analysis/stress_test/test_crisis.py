"""The crisis scenario, on cases worked on paper."""

import numpy as np
import pandas as pd
import pytest
import tomli_w

from reporter.analysis.inputs import Inputs
from reporter.analysis.result import ModelResult
from reporter.analysis.runner import combine
from reporter.analysis.stress_test.adapter import SHORT_AT_ONCE
from reporter.analysis.stress_test.declaration import MODEL
from reporter.analysis.stress_test.view import StressTestView
from reporter.audience import Audience
from reporter.errors import RefusedError
from reporter.intake.dataset import Dataset
from reporter.intake.load import load_dataset
from reporter.language import Language
from reporter.service.scenario import refuse_idle_changes
from reporter.settings import Settings, parse_settings
from reporter.workspace import Workspace
from tests.analysis.stress_test.test_adapter import LAST, restricted, row, said

PLAIN = {"deposits": 1000.0, "liquid_assets": 200.0}


def sheets(**banks):
    rows = [{"date": LAST, "bank": bank, **items} for bank, items in banks.items()]
    return {"balance_sheets": pd.DataFrame(rows)}


def positions(holdings, **instruments):
    rows = [(LAST, *key, float(amount)) for key, amount in holdings.items()]
    listed = {"cash": {"side": "counterbalancing", "haircut": 0}, "deposits": {"side": "outflow"}}
    return {
        "positions": pd.DataFrame(
            rows, columns=["date", "bank", "instrument", "currency", "amount"]
        ),
        "instruments": pd.DataFrame(
            [{"instrument": name, **one} for name, one in (listed | instruments).items()]
        ),
    }


def crisis(result, table, *keys):
    return result.tables[table].query("scenario == 'crisis'").set_index(list(keys))


def combined(result, tables):
    return combine(Dataset(tables), Settings(), "2024-06", {"stress_test": result})


@pytest.mark.parametrize(
    ("items", "resources", "outflow"),
    [
        ({}, 180, 150),
        ({"uninsured_deposits": 0}, 180, 75),
        ({"uninsured_deposits": 800}, 180, 15 + 180),
        ({"short_borrowing": 100}, 180, 150 + 30),
        ({"encumbered_assets": 50}, 135, 150),
        ({"encumbered_assets": 900}, 0, 150),
        # A haircut of 15%, and two points on a duration of five.
        ({"long_securities": 100}, 180 + 76.5, 150),
        ({"htm_securities_cost": 90, "htm_securities_fair_value": 70}, 162, 150),
        ({"htm_securities_cost": 70, "htm_securities_fair_value": 90}, 180, 150),
    ],
)
def test_one_balance_sheet_is_enough_and_each_further_item_counts(run, items, resources, outflow):
    assert row(run(sheets(A=PLAIN | items)), "A")["value"] == pytest.approx(resources / outflow)


def test_a_quarter_of_deposits_leaves_in_three_months(run):
    outflow = crisis(run(sheets(A=PLAIN)), "stress_test", "bucket")["outflow"]
    assert list(outflow) == pytest.approx([30, 150, 250, 300, 300])


def test_a_quarterly_return_is_tested_until_the_next_is_due(run):
    tables = sheets(A=PLAIN | {"liquid_assets": 100})
    between = run(tables, period="2024-08")
    assert crisis(between, "stress_banks", "bank")["shortfall"].item() == pytest.approx(60)
    assert between.facts["banks_short"] == 1
    assert row(run(tables, period="2024-09"), "A", "2024-09")["level"] == "no_data"


def test_a_bank_short_on_the_first_day_has_not_lasted_the_month(run):
    holdings = {
        ("A", "cash", "IDR"): 2,
        ("A", "claims", "IDR"): 900,
        ("A", "deposits", "IDR"): 1000,
    }
    claims, deposits = {"side": "inflow", "haircut": 0}, {"side": "outflow", "run_off": 20}
    result = run(positions(holdings, claims=claims, deposits=deposits))
    assert tuple(row(result, "A")[["level", "note"]]) == ("severe", SHORT_AT_ONCE)
    bank = crisis(result, "stress_banks", "bank").loc["A"]
    assert (bank["cover"], bank["shortfall"], bank["survivable_run"]) == pytest.approx(
        (4.51, 38, 0.01)
    )
    assert list(crisis(result, "stress_lending", "bucket")["need"]) == pytest.approx([38] * 5)


def test_the_survivable_run_is_what_is_left_after_wholesale_funding(run):
    result = run(sheets(A=PLAIN | {"short_borrowing": 200}, B=PLAIN | {"liquid_assets": 5000}))
    assert list(crisis(result, "stress_banks", "bank")["survivable_run"]) == pytest.approx(
        [0.12, 1]
    )


@pytest.mark.parametrize(
    ("items", "secured"),
    [
        ({"loans": 800}, 60),
        ({"loans": 80}, 40),
        ({"total_assets": 180}, 40),
        ({"loans": 80, "central_bank_borrowing": 15}, 25),
        ({}, np.nan),
    ],
)
def test_a_loan_is_secured_on_the_borrowers_own_free_assets(run, items, secured):
    rich = PLAIN | {"liquid_assets": 900, "loans": 9000}
    result = run(sheets(A=PLAIN | {"liquid_assets": 100} | items, B=rich))
    month = crisis(result, "stress_lending", "bucket").loc["1m"]
    assert (month["need"], month["secured"]) == pytest.approx((60, secured), nan_ok=True)


def test_loans_that_are_pledged_secure_nothing_more(run):
    result = run(sheets(A=PLAIN | {"loans": 300, "encumbered_assets": 400}))
    month = crisis(result, "stress_lending", "bucket").loc["1m"]
    assert (month["need"], month["secured"]) == pytest.approx((150, 50))


def test_the_banks_shortfalls_in_all_currencies_add_up_to_the_systems(run):
    books = {("A", "IDR"): (100, 1000), ("A", "USD"): (5, 100), ("B", "IDR"): (900, 1000)}
    books |= {("B", "USD"): (1, 20)}
    tables = positions(
        {
            (bank, name, currency): amount
            for (bank, currency), amounts in books.items()
            for name, amount in zip(("cash", "deposits"), amounts, strict=True)
        }
    )
    tables |= sheets(A={"loans": 60.0}, B={"loans": 60.0})
    result = run(tables)
    reader = Language("en"), Audience("full")
    view = StressTestView(MODEL, combined(result, tables), Settings(), *reader)
    assert {r["bank"]: r["shortfall"] for r in view.weakest} == pytest.approx({"A": 60, "B": 2})
    assert view.scenario["shortfall"] == pytest.approx(62)
    assert view.others_short(1) == pytest.approx(2)
    # A's collateral of 30 serves both its currencies, once.
    assert view.to_lend == pytest.approx({"need": 62, "secured": 32})


@pytest.mark.parametrize(
    ("short", "unsecured", "shown"), [(2, 0, []), (3, 1, ["need"]), (3, 0, ["need", "secured"])]
)
def test_what_one_or_two_banks_would_borrow_or_lack_is_withheld(run, short, unsecured, shown):
    banks = {
        f"B{n}": {"deposits": 1e3, "liquid_assets": 100 if n < short else 900}
        | {"loans": 10 if n < unsecured else 900}
        for n in range(8)
    }
    tables = sheets(**banks)
    month = crisis(restricted(run(tables), tables), "stress_lending", "bucket").loc["1m"]
    assert list(month[["need", "secured"]].dropna().index) == shown


def test_the_need_less_the_ladders_shortfall_does_not_give_one_banks_first_day(run):
    holdings = {
        (bank, name, "IDR"): amount
        for bank in "ABCD"
        for name, amount in {"cash": 2, "deposits": 1000, "claims": 900 * (bank == "A")}.items()
    }
    tables = positions(holdings, claims={"side": "inflow", "haircut": 0})
    shown = restricted(run(tables), tables)
    assert crisis(shown, "stress_ladder", "bucket").loc["1m", "shortfall"] == pytest.approx(444)
    assert np.isnan(crisis(shown, "stress_lending", "bucket").loc["1m", "need"])
    assert crisis(shown, "stress_scenarios", "base")["shortfall"].isna().all()


def test_a_currency_of_one_bank_is_in_no_anonymous_table(run, shared):
    dataset = load_dataset(Workspace(shared / "cases/leaks/lone-currency"), Settings())
    tables, held = dict(dataset.tables), dataset.table("positions")
    holders = held.groupby("currency", observed=True)["bank"].nunique()
    (lone,) = holders.index[holders < 3]
    result = run(tables, period=f"{held['date'].max():%Y-%m}")
    assert lone in result.tables["stress_lending"].to_csv()
    assert not any(lone in table.to_csv() for table in restricted(result, tables).tables.values())


def test_forty_ordinary_banks_have_no_colour_and_one_far_short_is_guarded(run):
    banks = {
        f"B{n}": {
            "total_assets": 100,
            "deposits": 80,
            "short_borrowing": 5,
            "liquid_assets": liquid,
        }
        for n, liquid in enumerate([*np.linspace(20, 30, 40), 14, 8])
    }
    tables = sheets(**banks)
    levels = combined(run(tables), tables).levels.query("level != 'normal'")
    assert set(zip(levels["model"], levels["bank"], levels["level"], strict=True)) == {
        ("stress_test", "B40", "elevate"),
        ("stress_test", "B41", "severe"),
        ("overall", "B41", "guarded"),
    }


@pytest.mark.parametrize(("liquid", "level"), [(250, "normal"), (150, "guarded"), (100, "severe")])
def test_only_banks_far_short_take_the_system_above_guarded(run, liquid, level):
    assert row(run(sheets(A=PLAIN | {"liquid_assets": liquid})))["level"] == level


def test_market_wide_rates_come_from_the_months_of_events(run, tables):
    events = pd.DataFrame({"date": [pd.Timestamp("2023-02-28")], "name": "Run"})
    banks = tables["banks"].assign(systemic=lambda rows: rows["bank"] == "SB04")
    held = tables["positions"].copy()
    own = (held["bank"] == "SB04") & (held["instrument"] == "interbank_1m")
    held.loc[own, "amount"] = np.where(held.loc[own, "date"] < "2023-02", 100.0, 60.0)
    given = tables | {"events": events, "banks": banks, "positions": held}
    for toml, expected in {"": (0.4, "events"), "event_rates = false": (0, "systemic")}.items():
        rates = run(given, f"[stress_test]\n{toml}").tables["stress_rates"]
        found = rates.set_index(["scenario", "instrument", "bucket"]).loc[
            "market_wide", "interbank_1m", "1m"
        ]
        assert (round(found["rate"], 9), found["source"]) == expected


def test_an_edition_runs_no_shock_to_a_series_that_it_lacks(run, tables):
    lacking = tables | {"macro": tables["macro"].drop(columns="gdp_growth")}
    slump = "[stress_test.scenarios.slump]\ngdp_growth = -35"
    shown = run(lacking, slump)
    assert "slump" not in set(shown.tables["stress_banks"]["scenario"])
    assert "no shock to them was run: gdp_growth." in said(shown)
    counted = run(lacking, f'[stress_test]\nlevel_scenarios = ["crisis", "slump"]\n{slump}')
    assert counted.status == "failed" and "gdp_growth" in str(counted.reason)


@pytest.mark.parametrize(
    ("name", "change", "cause"),
    [
        ("macro", {"gdp_growth": -35}, "gdp_growth"),
        ("crisis", {"yield_shock": 900}, "long_securities"),
        ("crisis", {"rates": {"time_deposits": 90}}, "time_deposits"),
    ],
)
def test_a_what_if_whose_shock_can_reach_nothing_is_refused(name, change, cause):
    settings = parse_settings(tomli_w.dumps({"stress_test": {"scenarios": {name: change}}}))
    with pytest.raises(RefusedError, match=cause):
        refuse_idle_changes(Inputs(Dataset(sheets(A=PLAIN)), settings, "2024-06"), {name: change})


@pytest.mark.parametrize(("liquid", "overall"), [(190, "guarded"), (150, "elevate")])
def test_a_bank_that_is_short_and_under_pressure_is_elevate(run, liquid, overall):
    tables = sheets(A=PLAIN | {"liquid_assets": liquid})
    stress = run(tables)
    pressure = stress.levels.assign(model="bank_runs", level="guarded")
    results = {"stress_test": stress, "bank_runs": ModelResult("bank_runs", levels=pressure)}
    levels = combine(Dataset(tables), Settings(), "2024-06", results).levels
    assert levels.query("model == 'overall' and bank == 'A'")["level"].item() == overall

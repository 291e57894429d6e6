"""What a bank's colour means, on simulated banks and on real ones."""

import importlib.util

import numpy as np
import pandas as pd
import pytest

from bankrisk.levels import RANKS
from reporter.analysis.overall import NOT_ALL_MODELS, VULNERABLE_AND_LOSING
from reporter.analysis.runner import analyse
from reporter.intake.dataset import Dataset
from reporter.intake.load import load_dataset
from reporter.settings import Settings
from reporter.workspace import Workspace

ITEMS = ["total_assets", "deposits", "loans", "liquid_assets", "equity"]


def sound_banks(banks=40, months=60, seed=0):
    """Similar banks that grow by half a percent a month, with noise in every item."""
    rng = np.random.default_rng(seed)
    dates = pd.date_range("2015-01-31", periods=months, freq="ME")
    size = 1000 * np.exp(
        rng.normal(0, 0.5, banks) + rng.normal(0.005, 0.01, (months, banks)).cumsum(0)
    )
    rows = pd.MultiIndex.from_product(
        [dates, [f"B{n:02}" for n in range(banks)]], names=["date", "bank"]
    ).to_frame(index=False)
    for item, share in zip(ITEMS, (1, 0.75, 0.6, 0.25, 0.1), strict=True):
        noise = rng.normal(0, 0.05, banks) + rng.normal(0, 0.005, size.shape)
        rows[item] = (size * share * np.exp(noise * (share < 1))).ravel()
    return rows


def overall(analysis):
    rows = analysis.levels[analysis.levels["model"] == "overall"]
    return rows.set_index(["period", "bank"])


def analysed(rows, period):
    return analyse(Dataset({"balance_sheets": rows.reset_index(drop=True)}), Settings(), period)


def test_a_uniform_sound_system_colours_almost_nobody():
    ranks = overall(analysed(sound_banks(), "2019-12")).query("bank != ''")["level"].map(RANKS)
    assert (ranks >= 0).mean() > 0.99
    assert (ranks >= 1).mean() <= 0.08
    assert (ranks >= 2).mean() <= 0.01


@pytest.mark.parametrize(
    ("equity", "deposits", "level", "listed"),
    [(0.45, 1, "guarded", False), (1, 0.87, "guarded", True), (0.45, 0.87, "elevate", True)],
)
def test_a_vulnerable_bank_that_loses_deposits_is_elevate(equity, deposits, level, listed):
    rows = sound_banks(months=2)
    rows.loc[rows["bank"] == "B02", "equity"] *= equity
    rows.loc[(rows["bank"] == "B02") & (rows["date"] > "2015-02"), "deposits"] *= deposits
    found = analysed(rows, "2015-02")
    now = overall(found).loc["2015-02", "B02"]
    assert (now["level"], now["note"] == VULNERABLE_AND_LOSING) == (level, level == "elevate")
    assert ("B02" in set(found.watchlist["bank"])) == listed


def test_one_return_is_enough_and_the_gap_is_stated():
    now = overall(analysed(sound_banks(months=1), "2015-01")).loc["2015-01", "B00"]
    assert (now["level"], now["note"]) == ("normal", NOT_ALL_MODELS)


def test_between_quarterly_returns_a_level_stands_with_its_date_until_the_next_is_missed():
    rows = sound_banks(8, 12).query("date.dt.is_quarter_end")
    rows.loc[(rows["bank"] == "B01") & (rows["date"] > "2015-12"), "deposits"] *= 0.6
    found = overall(analysed(rows, "2016-03"))
    months = ["2015-12", "2016-01", "2016-02", "2016-03"]
    own = found.xs("B01", level="bank").loc[months]
    assert list(own["level"]) == ["severe"] * 3 + ["no_data"]
    assert list(own["as_of"]) == ["", "2015-12", "2015-12", ""]
    system = found.xs("", level="bank").loc[months, "level"]
    assert system.iloc[0] == system.iloc[2] != "normal"


@pytest.mark.parametrize("kind", ["quarterly", "irregular"])
def test_later_data_leave_earlier_levels_alone(kind):
    rows, rng = sound_banks(10, 48), np.random.default_rng(2)
    rows[ITEMS] *= np.exp(rng.normal(0, 0.15, (len(rows), len(ITEMS))))
    rows = rows[
        rows["date"].dt.is_quarter_end if kind == "quarterly" else rng.random(len(rows)) < 0.6
    ]
    keys = ["period", "model", "bank", "indicator"]
    later = analysed(rows, "2018-12").levels.set_index(keys)["level"]
    for period in ("2015-04", "2016-08", "2017-12"):
        then = analysed(rows, period).levels.set_index(keys)["level"]
        assert (later.reindex(then.index, fill_value="no_data") == then).all()
    assert {"guarded", "elevate", "severe"} <= set(later)


def test_most_real_failures_are_caught_within_the_budget(shared, real_data):
    spec = importlib.util.spec_from_file_location("score", shared / "score.py")
    spec.loader.exec_module(measure := importlib.util.module_from_spec(spec))
    last = {
        "south-africa": "2020-08",
        "brazil-monthly": "2010-12",
        "brazil-quarterly": "2013-12",
        "argentina-1995": "1997-03",
        "us-2023": "2026-03",
    }
    scores, system = {}, {}
    for name, period in last.items():
        levels = overall(analyse(real_data(name), Settings(), period))["level"].map(RANKS).unstack()
        ranks = levels.where(levels >= 0).set_axis(pd.PeriodIndex(levels.index, freq="M"))
        scores[name], system[name] = measure.score(shared / "data" / name, ranks), levels[""]
    scores = pd.DataFrame(scores).T
    assert scores["failures"].sum() == 49
    assert scores["caught"].sum() >= 30
    for name, row in scores.drop("us-2023").iterrows():
        assert row["judged"] >= 0.8 and row["above_normal"] <= 0.3 and row["severe"] <= 0.03, name
        assert row["elevate_or_worse"] <= (0.15 if name == "argentina-1995" else 0.1), name
        assert row["chance"] <= 0.3, name
    assert system["argentina-1995"]["1995-03"] == RANKS["severe"]
    assert system["brazil-monthly"]["2008-11"] >= RANKS["elevate"]


@pytest.mark.parametrize(
    ("name", "weak", "collapsed", "sound"),
    [
        ("us-2023", ["24735"], "59017", "628"),
        ("prices-2023", ["SIVB", "SBNY", "CSGN"], "SIVB", "JPM"),
    ],
)
def test_the_banks_of_2023_are_seen_coming(real_data, name, weak, collapsed, sound):
    levels = overall(analyse(real_data(name), Settings(), "2023-03"))["level"]
    assert set(levels["2022-12"][weak]) <= {"elevate", "severe"}
    assert levels["2023-03"][collapsed] == "severe"
    assert levels["2023-03"][sound] in ("normal", "guarded")


def test_drains_are_seen_at_any_pace_and_frequency(shared):
    def case(name):
        dataset = load_dataset(Workspace(shared / "cases/drains" / name), Settings())
        period = f"{dataset.table('balance_sheets')['date'].max():%Y-%m}"
        found = analyse(dataset, Settings(), period)
        return found, overall(found)["level"].unstack().loc[:period]

    found, levels = case("slow-bleed")
    assert RANKS[levels["SB02"].iloc[-1]] >= 1
    assert "SB02" in set(found.watchlist.query("change != 'left'")["bank"])
    # From March, the fall is more than that of the same season in earlier years.
    assert (case("system-bleed")[1][""]["2018-03":].map(RANKS) >= 1).all()
    now = case("quarterly")[1].iloc[-1].map(RANKS)
    assert now["SB01"] >= 2 and now[""] >= 1

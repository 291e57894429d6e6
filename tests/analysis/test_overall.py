"""The overall level, each bank's level and the watchlist, from levels written by hand."""

import pandas as pd
import pytest

from reporter.analysis.inputs import REPEATED_RETURN
from reporter.analysis.models import MODELS
from reporter.analysis.outcome import Override
from reporter.analysis.overall import AT_LEAST, NOT_ALL_MODELS, combined_levels, headline
from reporter.analysis.result import ModelResult, no_levels
from reporter.analysis.watchlist import watchlist

NAMES = {
    "N": "normal",
    "G": "guarded",
    "E": "elevate",
    "S": "severe",
    "-": "no_data",
    "R": "no_data",
}
NOTES = {"-": "No figures.", "R": REPEATED_RETURN}
PERIOD = "2020-03"


def results(failed=(), **models):
    """Three months of letters for the system, or a dict of them by bank. R is a repeated return."""
    made = {}
    for name in MODELS:
        given = models.get(name, {})
        rows = [
            (f"2020-0{month}", name, bank, "", 1.0, NAMES[letter], NOTES.get(letter, ""))
            for bank, letters in (given if isinstance(given, dict) else {"": given}).items()
            for month, letter in enumerate(letters, 1)
        ]
        levels = pd.DataFrame(rows, columns=no_levels().columns).astype(no_levels().dtypes)
        made[name] = ModelResult(name, "failed" if name in failed else "ok", levels)
    return made


def overall(made, bank="", overrides=()):
    levels = combined_levels(made, MODELS, PERIOD, overrides)
    mine = (levels["model"] == "overall") & (levels["bank"] == bank)
    return levels[mine].set_index("period").loc[PERIOD]


def listed(made, impacts=(), overrides=()):
    levels = combined_levels(made, MODELS, PERIOD, overrides)
    codes = sorted(set(levels["bank"]) - {""})
    banks = pd.DataFrame({"bank": codes, "share": 0.01, "closed": False})
    banks["systemic"] = banks["bank"] == "large"
    return watchlist(levels, banks, impacts, PERIOD, MODELS, True).set_index("bank")


def test_the_overall_level_is_the_worst_and_never_an_average():
    made = results(stress_test="NNN", bank_runs="NNN", payment_index="NGS", covar="NNG")
    found = headline(combined_levels(made, MODELS, PERIOD, ()), made, MODELS, PERIOD)
    assert (found.level, found.previous, found.drivers) == ("severe", "guarded", ("payment_index",))
    assert (found.raised, found.judged) == (2, 4)


def test_a_forecast_alone_is_at_most_guarded_and_vulnerability_at_most_elevate():
    assert overall(results(early_warning="NNS", covar="NNN"))["level"] == "guarded"
    assert overall(results(stress_test="NNS", covar="NNN"))["level"] == "elevate"


def test_a_model_that_usually_runs_and_is_missing_forbids_green():
    assert overall(results(covar="NN-", payment_index="NNN"))["level"] == "no_data"
    found = overall(results(covar="NN-", payment_index="NNG"))
    assert (found["level"], found["note"]) == ("guarded", AT_LEAST)


def test_a_model_that_never_ran_does_not_grey_the_rest():
    assert overall(results(payment_index="NNN"))["level"] == "normal"


def test_a_failed_model_forbids_green():
    assert overall(results(failed=["covar"], payment_index="NNN"))["level"] == "no_data"


@pytest.mark.parametrize(
    ("runs", "stress", "warning", "level", "driver"),
    [
        ("NNN", "NNN", "NNN", "normal", ""),
        ("NNN", "NNS", "NNN", "guarded", "stress_test"),
        ("NNG", "NNS", "NNN", "elevate", "bank_runs"),
        ("NNE", "NNG", "NNS", "elevate", "bank_runs"),
        ("NNN", "NNN", "NNS", "normal", ""),
        ("NN-", "NNN", "NNN", "normal", ""),
        ("NNR", "NNR", "NNN", "no_data", ""),
    ],
)
def test_a_bank_has_the_level_that_its_models_roles_give(runs, stress, warning, level, driver):
    made = results(bank_runs={"A": runs}, stress_test={"A": stress}, early_warning={"A": warning})
    assert overall(made, "A")[["level", "driver"]].tolist() == [level, driver]


def test_an_override_keeps_the_computed_level_and_carries_into_the_overall():
    made, change = results(covar="NNN"), [Override(PERIOD, "covar", "elevate", "Market closed")]
    levels = combined_levels(made, MODELS, PERIOD, change)
    assert levels.iloc[-1][["level", "computed"]].tolist() == ["elevate", "normal"]
    assert overall(made, overrides=change)["level"] == "elevate"


def test_a_bank_that_goes_silent_is_listed_with_its_last_level():
    row = listed(results(bank_runs={"A": "NER", "B": "NNN"})).loc["A"]
    assert row[["level", "last_level", "months_listed"]].tolist() == ["no_data", "elevate", 2]


def test_the_watchlist_tells_entries_from_exits():
    table = listed(results(bank_runs={"in": "NNG", "stay": "GGG", "out": "NGN", "calm": "GNN"}))
    assert table["change"].to_dict() == {"in": "entered", "stay": "stayed", "out": "left"}


def test_a_bank_that_is_only_vulnerable_is_listed_if_it_is_large_or_elevate():
    made = results(fragility={"small": "GGG", "large": "GGG", "weakest": "GGE"})
    assert listed(made).index.tolist() == ["weakest", "large"]


def test_a_small_bank_that_a_person_has_raised_is_listed():
    raised = [Override(PERIOD, "stress_test", "severe", "Its bonds are pledged", "A")]
    assert listed(results(stress_test={"A": "NNN"}), (), raised).index.tolist() == ["A"]


def test_a_failed_model_keeps_a_bank_from_normal():
    made = results(failed=["bank_runs"], fragility={"A": "NNN"})
    assert overall(made, "A")["level"] == "no_data"


def test_impact_orders_the_watchlist_within_a_level_and_never_colours_it():
    made = results(
        bank_runs={"A": "NNG", "B": "NNG", "C": "NNE", "D": "NNN", "E": "NNN"},
        early_warning={"D": "NNS"},
    )
    impacts = pd.DataFrame({"bank": [*"ABDE"], "impact": [0.1, 0.2, 0.8, 0.9], "affected_bank": ""})
    assert listed(made, [impacts]).index.tolist() == ["C", "B", "A"]


@pytest.mark.parametrize(("silent", "order"), [(12, ["A", "B"]), (13, ["B", "A"])])
def test_a_bank_silent_for_over_a_year_comes_last(silent, order):
    months = pd.period_range(end=PERIOD, periods=silent + 1, freq="M").astype(str)
    rows = [(months[0], "A", "severe", ""), (PERIOD, "B", "guarded", "")]
    rows += [(month, "A", "no_data", REPEATED_RETURN) for month in months[1:]]
    levels = pd.DataFrame(rows, columns=["period", "bank", "level", "note"])
    banks = pd.DataFrame({"bank": ["A", "B"], "share": 0.5, "closed": False, "systemic": False})
    table = watchlist(levels.assign(model="overall", driver=""), banks, (), PERIOD, MODELS, True)
    assert table["bank"].tolist() == order


@pytest.mark.parametrize(("runs", "note"), [("NNE", NOT_ALL_MODELS), ("NNS", "")])
def test_a_model_that_cannot_judge_a_bank_is_noted_unless_it_is_severe(runs, note):
    assert overall(results(bank_runs={"A": runs}, stress_test={"A": "NN-"}), "A")["note"] == note

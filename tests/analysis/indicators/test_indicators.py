"""A unit's own indicators, on cases worked on paper and on Russia's regulatory ratios."""

import re

import numpy as np
import pandas as pd
import pytest

from reporter.analysis.indicators.adapter import NO_FIGURE, ONE_MISSING
from reporter.analysis.indicators.declaration import MODEL
from reporter.analysis.indicators.sources import unknown_columns
from reporter.analysis.inputs import MISSING_RETURN, REPEATED_RETURN, Inputs
from reporter.analysis.models import models_for
from reporter.errors import RefusedError
from reporter.intake.dataset import Dataset
from reporter.intake.load import load_dataset
from reporter.service import making
from reporter.service.checking import check_workspace
from reporter.service.daemon import Service
from reporter.settings import Settings, parse_settings
from reporter.settings.reference import commented_toml
from tests.console.visiting import configure, start_workspace
from tests.wording import copy_with, section_text

N3 = {"title": "Current <b>liquidity</b>, %", "formula": "n3", "stress": "low"}
N3 |= {"thresholds": [70, 55, 50]}


def returns(months=("2020-01",), **columns):
    """Each column is a list of banks' figures for each month; None is no return."""
    rows = [
        {"date": pd.Period(month).end_time.normalize(), "bank": f"B{bank}"}
        | {name: float(figures[place][bank]) for name, figures in columns.items()}
        for place, month in enumerate(months)
        for bank, first in enumerate(next(iter(columns.values()))[place])
        if first is not None
    ]
    return Dataset({"balance_sheets": pd.DataFrame(rows)})


def judged(dataset, period="2020-01", **indicators):
    settings = Settings(indicators=indicators or {"n3": N3})
    rows = MODEL.run(Inputs(dataset, settings, period)).levels
    return rows[rows["period"] == period].set_index(["indicator", "bank"])


def test_with_no_entry_the_model_is_off():
    assert "indicators" not in models_for(Settings())


@pytest.mark.parametrize(
    ("entry", "values"),
    [
        ({}, [70.005, 70.004, 55, 50.004]),
        ({"stress": "high", "thresholds": [90, 100, 110]}, [89.994, 89.995, 100, 110]),
        ({"thresholds": [0.1, 0.08, 0.05]}, [0.104, 0.1, 0.08, 0.05004]),
    ],
)
def test_a_tie_as_printed_goes_to_the_worse_level(entry, values):
    rows = judged(returns(n3=[values]), n3=N3 | entry).loc["n3"].drop("")
    assert list(rows["level"]) == ["normal", "guarded", "elevate", "severe"]


def test_a_blank_or_a_zero_divisor_is_no_data_even_inside_a_formula():
    data = returns(a=[[30, 30, 30]], b=[[6, 6, np.nan]], c=[[2, 0, 2]])
    rows = judged(data, x=N3 | {"formula": "100 - -2 * (a + 3) / (b / c)"}).loc["x"].drop("")
    assert rows.loc["B0", "value"] == 122
    assert rows.loc[["B1", "B2"], ["level", "note"]].values.tolist() == [["no_data", NO_FIGURE]] * 2


@pytest.mark.parametrize(
    "formula",
    ["abs(a)", "a.real", "a ** 2", "a[0]", "a < 1", "'a'", "a + True", "a +", "", "12", "a # / b"],
)
def test_a_formula_that_is_not_arithmetic_on_columns_is_refused(formula):
    text = f'[indicators.x]\nstress = "low"\nformula = "{formula}"\nthresholds = [3, 2, 1]'
    with pytest.raises(RefusedError, match=r"line 3: indicators\.x\.formula"):
        parse_settings(text)


def test_thresholds_must_worsen():
    with pytest.raises(RefusedError, match=r"line 4: .*must fall"):
        parse_settings('[indicators.x]\nformula = "a"\nstress = "low"\nthresholds = [1, 2, 3]')


def test_the_examples_in_a_new_workspace_work_once_uncommented():
    examples = commented_toml().partition("#[indicators.lcr]")
    text = "".join(examples[1:]).split("\n\n\n")[0]
    settings = parse_settings(re.sub(r"(?m)^#", "", text))
    assert list(settings.indicators) == ["lcr", "nsfr", "car"]
    assert not unknown_columns(Dataset(), settings)


def test_an_unknown_column_stops_the_edition_and_names_the_nearest(tmp_path):
    workspace = start_workspace(tmp_path / "workspace")
    configure(workspace, indicators={"x": N3 | {"formula": "loans / depsits"}})
    context = Service(workspace).context("scheduler")
    with pytest.raises(RefusedError, match='"depsits"; did you mean "deposits"'):
        making.run(context)
    assert not list(workspace.outputs.glob("*/r1"))
    fault = check_workspace(workspace, context.settings).faults[0]
    assert (fault.severity, "depsits" in str(fault)) == ("error", True)


def test_a_column_that_begins_later_is_no_data_until_then():
    data = returns(["2020-01", "2020-02"], car=[[9], [10]], n3=[[np.nan], [40]])
    assert not unknown_columns(data, Settings(indicators={"n3": N3}))
    assert set(judged(data)["level"]) == {"no_data"}


def test_a_missing_or_repeated_return_is_no_data_and_a_lone_steady_ratio_is_not():
    n3, car = [[80, 81, 80, 80], [90, 91, 90, 90], [None, 92, 90, 90]], [[9, 9, 9, np.nan]] * 3
    rows = judged(returns(["2020-01", "2020-02", "2020-03"], n3=n3, car=car), "2020-03")
    assert list(rows.loc[""].drop("")["note"]) == [MISSING_RETURN, "", REPEATED_RETURN, ""]


def test_between_quarterly_returns_levels_stand_and_a_late_one_is_grey():
    data = returns(["2019-06", "2019-09", "2019-12"], n3=[[80, 81], [82, 83], [40, 84]])
    assert list(judged(data, "2020-02").loc["n3", "level"]) == ["severe", "severe", "normal"]
    assert set(judged(data, "2020-03")["level"]) == {"no_data"}


def test_an_indicator_that_stops_greys_a_bank_and_one_never_reported_does_not():
    data = returns(["2020-01", "2020-02"], n3=[[80, 80], [81, 81]], lcr=[[99, "nan"], ["nan"] * 2])
    rows = judged(data, "2020-02", n3=N3, lcr=N3 | {"formula": "lcr"}).loc[""].drop("")
    assert rows[["level", "note"]].values.tolist() == [["no_data", ONE_MISSING], ["normal", ""]]


@pytest.mark.parametrize(
    ("size", "share", "level"), [(np.nan, 0.05, "normal"), (19, 0.5, "severe")]
)
def test_one_bank_in_breach_colours_the_system_only_if_it_is_large(size, share, level):
    data = returns(n3=[[40] + [90] * 19], total_assets=[[size] + [size / 19] * 19])
    assert list(judged(data).loc[("n3", ""), ["value", "level"]]) == [share, level]


@pytest.mark.parametrize("table", ["system", "macro"])
def test_a_figure_of_the_system_is_judged_and_never_carried_into_a_month_it_is_due(table):
    rows = pd.DataFrame({"date": pd.to_datetime(["2019-12-31", "2020-01-31"]), "n3": [80.0, 52.0]})
    data, entry = Dataset({table: rows}), N3 | {"table": table}
    assert list(judged(data, n3=entry)["level"]) == ["elevate", "elevate"]
    assert set(judged(data, "2020-02", n3=entry)["level"]) == {"no_data"}


def copy_of(audience, language="en"):
    data = returns(n3=[[41.25, 61.75] + [90] * 7], total_assets=[[37.0] + [7.0] * 8])
    rate = pd.DataFrame({"date": pd.to_datetime(["2020-01-31"]), "policy_rate": [7.5]})
    high = {"table": "macro", "formula": "policy_rate", "stress": "high", "thresholds": [7, 8, 9]}
    settings = Settings(indicators={"n3": N3, "rate": high})
    dataset = Dataset({**data.tables, "macro": rate})
    return copy_with(MODEL, dataset, settings, "2020-01", audience, language)


@pytest.mark.parametrize("reader", [("full", "en"), ("anonymous", "id"), ("bank:B1", "en")])
def test_the_bulletin_says_what_happened(reader, snapshot):
    assert section_text(copy_of(*reader), ["finding", "body", "rules"]) == snapshot


def test_a_bank_sees_its_own_value_but_not_anothers_value_or_size():
    full, own = (set(copy_of(who).analysis.levels["value"]) for who in ("full", "bank:B1"))
    assert {41.25, 61.75, 37 / 93} <= full
    assert own & {41.25, 61.75, 37 / 93} == {61.75}


def test_every_russian_bank_under_its_minimum_is_severe_and_the_system_is_seldom_raised(
    real_workspace,
):
    workspace = real_workspace("russia")
    settings = Settings(indicators={"n3": N3 | {"formula": "current_liquidity_n3"}})
    rows = MODEL.run(Inputs(load_dataset(workspace, settings), settings, "2015-06")).levels
    filed = pd.read_csv(workspace.data / "balance_sheets.csv", dtype={"bank": str})
    under = filed.query("date == '2015-06-30' and current_liquidity_n3 < 50")["bank"]
    severe = rows.query("period == '2015-06' and indicator == 'n3' and level == 'severe'")["bank"]
    assert set(severe) == set(under) != set()
    assert (rows.query("bank == ''")["level"] == "normal").mean() > 0.9

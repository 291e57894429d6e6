"""What the bulletin says of CoVaR, and what a restricted copy is told."""

import re

import pandas as pd
import pytest

from reporter.analysis.covar.declaration import MODEL
from reporter.settings import Settings
from tests.analysis.covar.test_adapter import BIG, PRICES, SMALL, dataset, until
from tests.bankrisk.covar.markets import stormy
from tests.wording import copy_with, section_text

STORM = stormy(PRICES, "2005-11", factor=4)
CRISIS = until([SMALL], "2005-11-30", STORM)
QUIET = pd.DataFrame({"date": pd.to_datetime(["2004-03-31"]), "name": ["Quiet"]})
CASES = {
    "calm, with a missed event": {"prices": PRICES, "events": QUIET},
    "crisis": {"prices": CRISIS},
    "rise": {"prices": stormy(PRICES, "2005-12", factor=5)},
    "first month": {"prices": PRICES["2005-12":]},
    "no prices": {"prices": PRICES[:"2005-11"]},
    "one bank": {"prices": STORM[[BIG]]},
    "two banks, anonymous": {"prices": STORM[[BIG, SMALL]], "audience": "anonymous"},
    "paper form": {"prices": PRICES, "method": "paper"},
    "own copy, Indonesian": {"prices": CRISIS, "audience": f"bank:{BIG}", "language": "id"},
}


def copy_of(prices, audience="full", language="en", method="default", **tables):
    settings = Settings(covar={"draws": 20, "method": method})
    return copy_with(MODEL, dataset(prices, **tables), settings, "2005-12", audience, language)


def result_of(prices, audience):
    return copy_of(prices, audience).analysis.results["covar"]


@pytest.mark.parametrize("case", CASES)
def test_the_bulletin_says_what_happened(case, snapshot):
    text = section_text(copy_of(**CASES[case]))
    assert text == snapshot
    if audience := CASES[case].get("audience"):
        assert set(re.findall(r"BANK-\w", text)) == set(re.findall(r"BANK-\w", audience))


@pytest.mark.parametrize("method", ["default", "paper"])
def test_the_bulletin_states_the_rules(method, snapshot):
    assert section_text(copy_of(PRICES, method=method), ["rules"]) == snapshot


@pytest.mark.parametrize("audience", ["anonymous", f"bank:{BIG}"])
def test_a_restricted_copy_cannot_tell_the_size_of_a_bank_without_prices(audience):
    assert 0 < result_of(CRISIS, "full").tables["covar_system"]["coverage"].iloc[-1] < 1
    tables = result_of(CRISIS, audience).tables
    assert tables["covar_system"]["coverage"].isna().all()
    assert tables["covar_banks"]["weight"].isna().all()


@pytest.mark.parametrize(("banks", "shown"), [(1, False), (3, False), (4, True)])
def test_the_systems_figures_are_disclosed_only_if_they_rest_on_three_other_banks(banks, shown):
    result = result_of(STORM.iloc[:, :banks], f"bank:{BIG}")
    tables, system = result.tables, result.levels.query("bank == ''")
    figures = [
        system["value"],
        *(tables["covar_system"][name] for name in ("delta_covar", "usual", "ratio")),
        *(tables["covar_system_weekly"][name] for name in ("return", "var", "var_tail")),
        tables["covar_ranks"]["delta_covar_money"],
        tables["covar_backtest"].query("bank == ''")["rate"],
        tables["covar_coefficients"].query("bank == ''")["coefficient"],
    ]
    assert [figure.notna().any() for figure in figures] == [shown] * len(figures)
    names = ("delta_covar", "usual", "ratio", "previous_ratio", "last_as_high", "backtests")
    assert {result.facts[name] is not None for name in names} == {shown}
    assert system["level"].iloc[-1] == "severe"

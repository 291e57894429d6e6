from functools import cache

import pytest

from reporter.analysis.covar.declaration import MODEL
from reporter.analysis.inputs import Inputs
from reporter.settings import parse_settings

LAST = {"indonesia": "2014-12", "united-states": "2019-12"}


@pytest.fixture(scope="module")
def real(real_data):
    @cache
    def run(name, method="default", period=None):
        settings = parse_settings(f'[covar]\nmethod = "{method}"\ndraws = 0')
        return MODEL.run(Inputs(real_data(name), settings, period or LAST[name]))

    return run


def levels(result, bank=""):
    return result.levels.query("bank == @bank").set_index("period")["level"]


@pytest.mark.parametrize("name", LAST)
def test_the_var_is_breached_about_as_often_as_it_says(real, name):
    weekly = real(name).tables["covar"]
    assert 0.04 <= (weekly["return"] < weekly["var"]).mean() <= 0.065
    assert 0.005 <= (weekly["return"] < weekly["var_tail"]).mean() <= 0.018


@pytest.mark.parametrize("name", LAST)
def test_the_papers_one_percent_var_is_breached_several_times_too_often(real, name):
    assert real(name, "paper").facts["backtests"][0]["rate"] > 0.04


@pytest.mark.parametrize("name", LAST)
def test_late_2008_is_severe_and_early_2013_is_calm(real, name):
    system = levels(real(name))
    assert set(system["2008-10":"2008-12"]) == {"severe"}
    assert set(system["2013-01":"2013-04"]) == {"normal"}
    assert "no_data" not in set(system["2006-06":])


def test_indonesia_is_severe_only_in_the_global_crisis(real):
    system = levels(real("indonesia"))
    assert set(system.index[system == "severe"]) <= {"2008-10", "2008-11", "2008-12", "2009-01"}


def test_the_indonesian_shares_with_false_jumps_are_found(real):
    banks = real("indonesia").tables["covar_banks"].query("status == 'false_jumps'")["bank"]
    assert set(banks) >= {"INPC", "NISP", "BVIC", "MAYA"}
    assert not set(banks) & {"BBCA", "BBRI", "BMRI", "BBNI"}


def test_no_real_american_collapse_is_taken_for_bad_prices(real):
    assert not {"false_jumps", "thin"} & set(real("united-states").tables["covar_banks"]["status"])


def test_lehmans_end_breaks_nothing(real):
    october = real("united-states", period="2008-10")
    assert (levels(october).iloc[-1], october.provisional) == ("severe", False)
    assert levels(october, "LEH").iloc[-2:].tolist() == ["severe", "no_data"]
    assert len(october.tables["covar_ranks"]) == 19
    assert levels(october).equals(levels(real("united-states"))[:"2008-10"])


def test_the_paper_form_leaves_out_the_firms_with_negative_equity(real):
    status = real("united-states", "paper").tables["covar_status"]
    assert set(status.query("status == 'negative_equity'")["bank"]) == {"AIG", "FNMA", "FMCC"}

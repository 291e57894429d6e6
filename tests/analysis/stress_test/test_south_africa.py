import pytest

from reporter.analysis.inputs import REPEATED_RETURN
from reporter.intake.load import load_dataset
from reporter.settings import Settings

LARGEST = ["416061", "416053", "34118", "416088", "25054"]


@pytest.fixture(scope="module")
def south_africa(real_workspace):
    return dict(load_dataset(real_workspace("south-africa"), Settings()).tables)


@pytest.fixture(scope="module", params=["positions", "balance_sheets"])
def result(request, south_africa, run):
    dropped = {} if request.param == "positions" else {"positions": None, "instruments": None}
    result = run(south_africa | dropped, period="2020-08")
    assert result.facts["source"] == request.param
    return result


def test_the_system_is_normal_in_every_month_that_has_a_level(result):
    levels = result.tables["stress_history"].set_index("period")["level"]
    assert set(levels[:"2010-02"]) == {"no_data"}
    assert set(levels["2010-03":]) == {"normal"}


def test_a_frozen_return_is_never_green(result):
    for bank, since in {"24988": "2014-08", "262293": "2018-02"}.items():
        rows = result.levels[(result.levels["bank"] == bank) & (result.levels["period"] >= since)]
        assert set(rows["level"]) <= {"no_data", "severe"}
        assert rows["note"].iloc[0] == REPEATED_RETURN


def test_the_five_largest_banks_are_never_short(result):
    assert result.levels[result.levels["bank"].isin(LARGEST)]["value"].min() > 1

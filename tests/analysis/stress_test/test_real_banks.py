import pytest

from reporter.analysis.inputs import REPEATED_RETURN

LARGEST = ["416061", "416053", "34118", "416088", "25054"]


@pytest.fixture(scope="module")
def south_africa(real_data):
    return dict(real_data("south-africa").tables)


@pytest.fixture(scope="module", params=["positions", "balance_sheets"])
def result(request, south_africa, run):
    dropped = {} if request.param == "positions" else {"positions": None, "instruments": None}
    result = run(south_africa | dropped, period="2020-08")
    assert result.facts["source"] == request.param
    return result


def test_the_system_is_seldom_above_guarded_and_normal_from_2016(result):
    levels = result.tables["stress_history"].set_index("period")["level"]
    assert levels.isin(["elevate", "severe"]).mean() < 0.03
    assert set(levels["2016-01":]) == {"normal"}


def test_a_frozen_return_is_never_green(result):
    for bank, since in {"24988": "2014-08", "262293": "2018-02"}.items():
        rows = result.levels[(result.levels["bank"] == bank) & (result.levels["period"] >= since)]
        assert set(rows["level"]) <= {"no_data", "severe"}
        assert rows["note"].iloc[0] == REPEATED_RETURN


def test_the_five_largest_banks_about_cover_a_crisis_in_2019(south_africa, run):
    banks = run(south_africa, period="2019-12").tables["stress_banks"]
    cover = banks.query("scenario == 'crisis' and bank in @LARGEST")["cover"]
    assert len(cover) == 5 and cover.between(0.9, 2.2).all()


def test_argentina_is_above_normal_as_its_run_begins(real_data, run):
    tables = dict(real_data("argentina-1995").tables)
    levels = run(tables, period="1994-12").tables["stress_history"].set_index("period")["level"]
    assert (levels["1993-12"], levels["1994-12"]) == ("normal", "guarded")

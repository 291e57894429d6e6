"""table3.csv is Table 3 of Himsar (2018), "Payment System Liquidity Index", TALENTA Conference
Series: Energy and Engineering 1(2), 196–210, doi:10.32734/ee.v1i2.250, as printed."""

from pathlib import Path

import pandas as pd
import pytest

from bankrisk import PaymentIndexOptions, payment_index

TABLE = pd.read_csv(Path(__file__).with_name("table3.csv"), index_col="date")
TABLE.index = pd.PeriodIndex(TABLE.index, freq="M")


@pytest.fixture(scope="module")
def result():
    return payment_index(TABLE, scaled=True)


def test_the_index_matches_the_published_one_in_all_complete_months(result):
    complete = TABLE.dropna()
    assert len(complete) == 119
    assert (result.monthly["index"][complete.index] - complete["index"]).abs().max() < 0.01


def test_the_published_index_falls_into_the_published_levels_with_ties_going_up():
    parts = pd.DataFrame(dict.fromkeys(TABLE.columns[:3], TABLE["index"]))
    levels = payment_index(parts, scaled=True).monthly["level"].value_counts()
    assert levels.to_dict() == {"normal": 22, "guarded": 65, "elevate": 21, "severe": 12}


def test_the_blank_that_the_paper_counted_as_zero_is_reweighted(result):
    month = result.monthly.loc["2008-01"]
    known = 0.6 * 0.45 + 0.3 * 0.43
    assert month["provisional"]
    assert month[["index", "low", "high"]].tolist() == pytest.approx(
        [known / 0.9, known, known + 0.1]
    )


def test_only_the_paper_form_leaves_interconnectedness_red_in_most_months(result):
    paper = payment_index(TABLE, options=PaymentIndexOptions(method="paper"), scaled=True)

    def red(each):
        return (each.parts.xs("interconnectedness", level="part")["level"] == "severe").sum()

    assert red(paper) == (TABLE["interconnectedness"] >= 0.64).sum() == 94
    assert red(result) < 6

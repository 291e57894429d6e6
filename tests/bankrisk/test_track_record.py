import pandas as pd
import pytest

from bankrisk.track_record import track_record

MONTHS = pd.period_range("2020-01", "2020-08", freq="M")


def record(ranks, bank="A", **rule):
    """An event in May and June."""
    events = pd.DataFrame({"start": [MONTHS[4]], "end": [MONTHS[5]], "bank": [bank]})
    return track_record(pd.DataFrame({"A": ranks, "B": 0}, MONTHS), events, lead_months=2, **rule)


@pytest.mark.parametrize(
    ("ranks", "outcome", "lead"),
    [
        ([0, 0, 2, 0, 0, 0, 0, 0], "warned", 2),
        ([0, 0, 0, 1, 1, 3, 0, 0], "late", -1),
        ([0, 3, 1, 1, 1, 1, 3, 0], "missed", None),
        ([2, 2, -1, -1, -1, -1, 2, 2], "not_judged", None),
    ],
)
def test_a_warning_is_elevate_or_worse_before_the_event(ranks, outcome, lead):
    event = record(ranks).events.iloc[0]
    assert (event["outcome"], None if pd.isna(event["lead"]) else event["lead"]) == (outcome, lead)


def test_a_banks_event_leaves_the_others_calm_and_the_systems_does_not():
    ranks, away = [-1, 0, 0, 0, 0, 0, 0, 0], [False, True] + [False] * 5 + [True]
    own = record(ranks, aftermath_months=1).calm
    assert own["A"].tolist() == away
    assert own["B"].all()
    assert record(ranks, "", aftermath_months=1).calm["B"].tolist() == [True, *away[1:]]

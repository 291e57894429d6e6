import json

import numpy as np
import pandas as pd
import pytest

from reporter.analysis.calibration.payment_index import propose
from reporter.analysis.inputs import Inputs
from reporter.intake.dataset import Dataset
from reporter.settings import Settings

DATES = pd.date_range("2015-01", periods=120, freq="ME", unit="us")
PARTS = ["liquidity", "interbank", "interconnectedness"]


def proposed(tables, period="2024-12"):
    # Constant components would be set aside as frozen.
    settings = Settings(data={"set_aside": False})
    proposal = propose(Inputs(Dataset(tables), settings, period))
    json.dumps(proposal.figures, allow_nan=False)
    values = {each.key[0]: each.value for each in proposal.settings if each.value is not None}
    Settings(payment_index=values)
    assert all(each.evidence for each in proposal.settings)
    return values


def components(values):
    return pd.DataFrame(values, DATES, PARTS).reset_index(names="date")


def events(*spans):
    return pd.DataFrame([(DATES[a], DATES[b]) for a, b in spans], columns=["date", "end"])


@pytest.mark.parametrize(
    ("slopes", "weights"),
    [([2, 5, 3], [0.2, 0.5, 0.3]), ([3, 1, -0.1], [0.75, 0.25, 0]), ([-1, -1, -1], None)],
)
def test_weights_are_the_slopes_of_the_users_stability_index(slopes, weights):
    rng = np.random.default_rng(1)
    parts = rng.random((120, 3))
    target = 7 + parts @ slopes + rng.normal(0, 0.01, 120)
    macro = pd.DataFrame({"date": DATES, "stability_index": target})
    values = proposed({"payment_components": components(parts), "macro": macro})
    assert values.get("weights") == (weights and pytest.approx(weights, abs=0.011))


def test_thresholds_part_events_from_calm():
    index = np.full((120, 3), 0.10)
    index[30:33], index[80:83] = 0.31, 0.41
    tables = {"payment_components": components(index), "events": events((30, 32), (80, 82))}
    assert proposed(tables) == {"thresholds": [0.16, 0.21, 0.36]}


@pytest.mark.parametrize("during", [0.1, 0.9], ids=["blind", "already right"])
def test_thresholds_stay_when_moving_them_gains_nothing(during):
    index = np.full((120, 3), 0.10)
    index[30:33] = during
    assert proposed({"payment_components": components(index), "events": events((30, 32))}) == {}


def test_a_base_is_proposed_only_if_it_holds_a_crisis(system):
    assert proposed(system.tables, "2024-06")["base"] == ["2018-07", "2024-06"]
    assert proposed({"payments": system.tables["payments"]}, "2024-06") == {}


def test_too_little_data_proposes_nothing(system):
    assert propose(Inputs(Dataset({}), Settings(), "2024-06")) is None
    proposal = propose(Inputs(system, Settings(), "2019-06"))
    assert (proposal.settings, "has 12" in proposal.notes[0]) == ((), True)

import xml.etree.ElementTree as ET

import numpy as np
import pandas as pd
import pytest
from markupsafe import escape

from reporter.analysis.rows import Rows
from reporter.language import Language
from reporter.publish.charts import Bars, Lines, Network, Reader, Scatter, draw

MONTHS = pd.period_range("2020-01", periods=14, freq="M").astype(str)


def series(values):
    return Rows(pd.DataFrame({"period": MONTHS[: len(values)], "a": values, "b": values}))


def words(panel, language="en"):
    svg = draw([panel], Reader(Language(language), [("2020-03", "2020-04")]), 1, 50, 176)
    return ["".join(text.itertext()) for text in ET.fromstring(svg).iterfind(".//{*}text")]


def test_ticks_are_searchable_text_in_the_readers_language():
    found = words(Lines(series(np.linspace(0, 0.02, 14)), "period", {"a": ""}, percent=True), "id")
    assert {"0,5%", "Jan 2020"} <= set(found)


def test_a_name_is_drawn_as_written():
    name = "$x^2$ & <b>"
    assert name in words(Lines(series([1, 2]), "period", {"a": escape(name), "b": "B"}))


def test_the_next_threshold_is_in_view_and_named():
    found = words(Lines(series([1.0, 2.0]), "period", {"a": ""}, bands=(10, 20, 30), events=True))
    assert {"10", "Guarded"} <= set(found)
    assert "Severe" not in found


@pytest.mark.parametrize("values", [[5.0], [0.0, 0.0], [1.0, np.nan, np.inf], [1e15, -1e15]])
@pytest.mark.parametrize("kind", [Lines, Bars])
def test_awkward_series_still_get_a_scale(kind, values):
    found = words(kind(series(values), "period", {"a": "A"}))
    assert len(found) >= 2
    assert not {"nan", "–", "∞"} & set(found)


def test_a_panel_with_nothing_to_draw_says_so():
    for rows in (series([np.nan]), Rows()):
        assert Lines(rows, "period", {"a": ""}).empty
        assert Bars(rows, "period", {"a": ""}).empty
        assert Scatter(rows, "a", "b").empty
        assert Network(rows, "period", "period", "a").empty

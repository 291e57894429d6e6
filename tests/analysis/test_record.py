"""The track record, on a case worked on paper and against an independent scorer on real banks."""

import datetime as dt
import runpy

import numpy as np
import pandas as pd
import pytest

from reporter.analysis.outcome import Override
from reporter.analysis.result import ModelResult, level_rows
from reporter.analysis.runner import analyse, combine
from reporter.intake.dataset import Dataset
from reporter.intake.load import load_dataset
from reporter.publish.edition_info import EditionInfo
from reporter.publish.redaction import copy_for
from reporter.publish.tables import write_tables
from reporter.publish.templating import environment
from reporter.settings import Settings
from tests.wording import readable

MONTHS = pd.period_range("2019-01", "2020-12", freq="M")
BANKS = ["EARLY", "WARNED", "LATE", "THIN", "NOISY", "SOUND"]
EVENTS = [("2020-12-15", f"{bank} fails", bank) for bank in BANKS[:4]]
EVENTS += [("2020-12-20", "WARNED is sold", "WARNED"), ("2020-12-01", "Panic", "")]


def analysis_of(events=EVENTS, overrides=()):
    """Four banks fail in the last month. THIN is the weakest on both ratios, and the next NOISY."""
    ranks = pd.DataFrame(0, MONTHS, BANKS)
    for bank, month in zip(BANKS, ["2019-11", "2019-12", "2020-12"], strict=False):
        ranks.loc[month, bank] = 2
    ranks.loc["2020-11", "THIN"] = 1
    ranks.loc["2020-06", "NOISY"] = 3
    system = pd.Series(0, MONTHS).mask(MONTHS == "2020-09", 2)
    rows = pd.concat([level_rows("bank_runs", each, each * np.nan) for each in (system, ranks)])
    index = pd.MultiIndex.from_product([MONTHS.end_time.normalize(), BANKS], names=["date", "bank"])
    ratio = np.tile([5.0, 6, 7, 1, 2, 8], len(MONTHS))
    ratio[:66][ratio[:66] == 1] = 9  # THIN weakens only in its last year.
    items = {"deposits": np.arange(len(index)) + 1.0, "equity": ratio, "liquid_assets": ratio}
    events = pd.DataFrame(events, columns=["date", "name", "bank"])
    tables = {
        "balance_sheets": pd.DataFrame(items | {"total_assets": 100.0}, index).reset_index(),
        "events": events.assign(date=pd.to_datetime(events["date"])),
    }
    results = {"bank_runs": ModelResult("bank_runs", levels=rows)}
    return combine(Dataset(tables), Settings(), "2020-12", results, overrides)


def copy_of(audience, language="en"):
    info = EditionInfo("2020-12", 1, dt.datetime(2021, 1, 10, tzinfo=dt.UTC))
    return copy_for(audience, language, analysis_of(), info, Settings())


@pytest.mark.parametrize("model", ["overall", "bank_runs"])
def test_a_warning_is_elevate_or_worse_in_the_twelve_months_before_a_banks_first_event(model):
    override = Override("2020-11", "overall", "severe", "Hindsight", "THIN")
    rows = analysis_of(overrides=[override]).track_record.fillna(-99)
    assert rows.loc[rows["model"] == model, ["bank", "outcome", "lead"]].values.tolist() == [
        ["", "warned", 3],
        ["EARLY", "missed", -99],
        ["WARNED", "warned", 12],
        ["LATE", "late", 0],
        ["THIN", "missed", -99],
    ]


def test_each_count_stands_beside_chance_and_the_plain_rule():
    scores = analysis_of().track_record_summary.set_index(["model", "scope"])
    # Calm: 11 returns of each failed bank, and 23 of the two others. Alarms: EARLY's and NOISY's,
    # which lie in the year to 1 and to 6 of those returns.
    calm = 4 * 11 + 2 * 23
    banks = {"events": 4, "judged": 4, "warned": 1, "chance": 4 * 7 / calm, "plain_rule": 1}
    assert dict(scores.loc["overall", "banks"]) == pytest.approx(banks | {"alarm_rate": 2 / calm})
    assert list(scores.loc[("overall", "system"), ["warned", "chance", "alarm_rate"]]) == [1, 0, 0]


def test_with_no_events_the_file_has_its_columns_and_no_row(tmp_path):
    write_tables(analysis_of(events=[]), tmp_path)
    assert (tmp_path / "track_record.csv").read_text() == "period,model,bank,event,outcome,lead\n"


def test_a_bank_sees_its_own_record_and_no_count_of_other_banks():
    analysis = copy_of("bank:THIN").analysis
    assert set(analysis.track_record["bank"]) == {"", "THIN"}
    assert set(analysis.track_record["event"]) == {"2020-12"}
    assert set(analysis.track_record_summary["scope"]) == {"system"}


@pytest.mark.parametrize("reader", [("full", "en"), ("full", "id"), ("anonymous", "en")])
def test_the_bulletin_gives_the_record(reader, snapshot):
    assert (
        readable(environment(copy_of(*reader)).get_template("bulletin/record.html").render(ran=[]))
        == snapshot
    )


def test_the_overall_counts_for_argentina_are_those_of_an_independent_scorer(
    shared, real_workspace
):
    workspace, settings = real_workspace("argentina-1995"), Settings()
    dataset = load_dataset(workspace, settings)
    period = f"{dataset.table('balance_sheets')['date'].max():%Y-%m}"
    analysis = analyse(dataset, settings, period)
    write_tables(analysis, workspace.edition(period, 1) / "tables")
    # An edition knows of no later event, so the scorer may not either.
    events = pd.read_csv(workspace.data / "events.csv", dtype=str)
    events[events["date"].str[:7] <= period].to_csv(workspace.data / "events.csv", index=False)
    theirs = runpy.run_path(str(shared / "score.py"))["score"](workspace.root)
    ours = analysis.track_record_summary.query("model == 'overall' and scope == 'banks'").iloc[0]
    assert (ours["events"], ours["warned"]) == (theirs["failures"], theirs["caught"])
    assert ours["chance"] == pytest.approx(theirs["failures"] * theirs["chance"])
    warned = analysis.track_record.query(
        "model == 'overall' and bank != '' and outcome == 'warned'"
    )
    assert len(warned) == theirs["caught"] > 0

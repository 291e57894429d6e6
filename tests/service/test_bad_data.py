"""Missing, suspect or stale data, from the files to the mail."""

import random
import shutil
import sys
from unittest import mock

import numpy as np
import pandas as pd
import pytest
import tomli_w

from reporter.analysis.models import MODELS
from reporter.archive.editions import find_edition, list_editions
from reporter.errors import RefusedError
from reporter.publish.formats import copy_files
from reporter.service import history, making, memory, signoff
from reporter.service.calendar import months_between
from reporter.service.checking import check_workspace
from reporter.service.context import Context
from reporter.service.status import status
from reporter.service.tick import tick
from reporter.settings import load_settings
from reporter.workspace import Workspace
from tests.service.launch import plain_renderer

MAY, JUNE, JULY = "2024-05", "2024-06", "2024-07"
BANKS = {f"SB{n:02}": size for n, size in enumerate([300, 250, 200, 150, 60, 40, 30, 20], 1)}
RUNNING = "SB03"
COMPONENTS = ["liquidity", "interbank", "interconnectedness"]


class Unit:
    """Approval is off, and editions go to folders. The mails are real; the attachments are not."""

    def __init__(self, root):
        self.workspace, self.data = Workspace(root), root / "data"

    def configure(self, first=MAY, audiences=("full",)):
        folders = [{"path": f"out{n}", "audience": name} for n, name in enumerate(audiences)]
        for folder in (*(f["path"] for f in folders), "data", "config"):
            (self.workspace.root / folder).mkdir(parents=True, exist_ok=True)
        schedule = {"timezone": "UTC", "first_period": first}
        settings = {"schedule": schedule, "delivery": {"approval": False, "folders": folders}}
        self.workspace.settings_file.write_text(tomli_w.dumps(settings))

    def write(self, tables):
        for name, table in tables.items():
            table.to_csv(self.data / f"{name}.csv", index=False)

    def context(self, now="2024-07-21"):
        moment = pd.Timestamp(now, tz="UTC").to_pydatetime()
        return Context(self.workspace, load_settings(self.workspace), "head", fixed_time=moment)

    def tick(self, now="2024-07-21"):
        """By default June is due, and has waited for late tables as long as it will."""
        return tick(self.context(now))

    def sent(self):
        return {
            e.period: e.level for e in list_editions(self.context().ledger) if e.state == "sent"
        }

    def edition(self, period=JUNE):
        return find_edition(self.context().ledger, period)

    def mail(self, period=JUNE, audience="full"):
        name = copy_files(period, audience, "en")["mail_text"]
        return self.edition(period).files.read(str(name)).decode()


def system(last=JUNE, run=False, jam=()):
    """Simulated. With ``run`` a large bank loses 30% in June; payments are severe in ``jam``."""
    rng, months = np.random.default_rng(7), months_between("2021-01", JULY)
    sheets = []
    for bank, size in BANKS.items():
        deposits = 100 * size * np.cumprod(1.006 + rng.normal(0, 0.003, len(months)))
        if run and bank == RUNNING:
            deposits[months.index(JUNE) :] *= 0.7
        parts = {"demand_deposits": 0.3, "savings_deposits": 0.2, "time_deposits": 0.5}
        parts |= {"cash": 0.3, "other_loans": 0.8}
        rows = {name: (share * deposits).round(3) for name, share in parts.items()}
        equity = (0.1 * deposits).round(3)
        sheets.append(pd.DataFrame({"date": months, "bank": bank, **rows, "equity": equity}))
    payments = pd.DataFrame(rng.uniform(0.18, 0.22, (len(months), 3)), months, COMPONENTS).round(4)
    payments.loc[list(jam)] += 0.5
    tables = {
        "balance_sheets": pd.concat(sheets),
        "payment_components": payments.reset_index(names="date"),
    }
    register = {
        "bank": list(BANKS),
        "systemic": ["yes" if s > 100 else "no" for s in BANKS.values()],
    }
    return {n: t[t["date"] <= last] for n, t in tables.items()} | {"banks": pd.DataFrame(register)}


@pytest.fixture(scope="module", autouse=True)
def plain_documents():
    with pytest.MonkeyPatch.context() as patch:
        for name in ("workbook", "tables"):
            patch.setattr(f"reporter.publish.workbook.render_{name}", lambda copy: b"plain")
        patch.setattr("reporter.publish.edition.bulletin_sources", lambda copy: {})
        patch.setattr("reporter.publish.edition.bulletin_from", lambda *given: b"plain")
        patch.setattr("reporter.publish.leaks.LeakSearch.check_files", lambda *given: None)
        yield


def two_models():
    kept = {name: MODELS[name] for name in ("bank_runs", "payment_index")}
    return mock.patch.dict(MODELS, kept, clear=True)


@pytest.fixture(scope="module")
def may_sent(tmp_path_factory, plain_documents):
    unit = Unit(tmp_path_factory.mktemp("may"))
    unit.configure()
    unit.write(system(MAY))
    with two_models():
        unit.tick("2024-06-11")
    assert unit.sent() == {MAY: "normal"}
    return unit


@pytest.fixture
def unit(may_sent, tmp_path):
    with two_models():
        yield Unit(shutil.copytree(may_sent.workspace.root, tmp_path / "unit"))


def test_sound_calm_data_go_out_as_normal_and_remain_so_only_for_those_who_were_told(unit):
    unit.write(system())
    unit.tick("2024-07-11")
    found = status(unit.context())
    assert (unit.sent(), found.holds, found.alerts) == ({MAY: "normal", JUNE: "normal"}, {}, [])
    assert "remains" not in unit.mail(MAY)
    assert "risk remains normal" in unit.mail()


@pytest.mark.parametrize("stress", [{"run": True}, {"jam": [JUNE]}])
def test_sound_stressed_data_go_out_as_a_warning(unit, stress):
    unit.write(system(**stress))
    unit.tick("2024-07-11")
    assert unit.sent()[JUNE] in ("elevate", "severe")


def test_a_month_that_corrected_data_worsen_is_said_to_be_revised_and_reproduces(unit):
    unit.write(system(jam=[MAY, JUNE]))
    unit.tick()
    assert "May 2024 was revised from normal to severe." in unit.mail()
    assert "remains severe" not in unit.mail()
    signoff.approve(unit.context(), MAY)
    unit.tick("2024-07-22")
    assert history.reproduce(unit.context(), JUNE).verdict == "identical"


def test_a_table_that_has_gone_holds_every_month_until_it_is_retired(unit):
    unit.write(system(JULY))
    (unit.data / "payment_components.csv").unlink()
    unit.tick()
    assert (unit.sent(), unit.edition().level) == ({MAY: "normal"}, "no_data")
    assert "this one: Payment system and the table “Parts of the payment index”" in unit.mail()
    assert "retire table payment_components" in status(unit.context()).holds["2024-06/r1"][1]
    signoff.approve(unit.context(), JUNE)
    unit.tick("2024-07-22")
    unit.tick("2024-08-21")
    assert unit.sent() == {MAY: "normal", JUNE: "no_data"}
    with pytest.raises(RefusedError, match="nothing to retire"):
        memory.retire(unit.context(), "table", "payment_component", "A slip of the pen")
    memory.retire(unit.context(), "table", "payment_components", "The system has closed")
    unit.tick("2024-08-22")
    assert unit.sent()[JULY] == "normal"
    assert "No longer covered: Payment system" in unit.mail(JULY)


def test_a_bank_that_a_filter_hides_is_named_to_the_full_audience_alone(unit):
    unit.configure(audiences=("full", "anonymous"))
    tables = system(run=True)
    unit.write({n: t[t["bank"] != RUNNING] if "bank" in t else t for n, t in tables.items()})
    unit.tick()
    assert (JUNE in unit.sent(), unit.edition().level) == (False, "no_data")
    assert RUNNING in unit.mail()
    assert "one or more banks" in unit.mail(audience="anonymous")
    assert not any(RUNNING in alert.summary for alert in status(unit.context()).alerts)


@pytest.mark.parametrize("content", [None, "date,bank,cash\n2024-06,SB01,much\n"])
def test_doubt_never_holds_back_a_severe_that_sound_data_support(unit, content):
    unit.write(system(jam=[JUNE]))
    (unit.data / "balance_sheets.csv").unlink()
    if content:
        (unit.data / "balance_sheets.csv").write_text(content)
    unit.tick()
    assert unit.sent()[JUNE] == "severe"


def test_a_warning_that_rests_on_the_late_table_itself_waits_for_the_rest_of_it(unit):
    tables = system(run=True)
    sheets = tables["balance_sheets"]
    early = (sheets["date"] < JUNE) | sheets["bank"].isin(["SB01", "SB02", RUNNING, "SB04"])
    unit.write(tables | {"balance_sheets": sheets[early]})
    assert [event.action for event in unit.tick("2024-07-11") if event.period == JUNE] == [
        "waiting"
    ]
    unit.tick()
    assert unit.sent()[JUNE] in ("elevate", "severe")


@pytest.mark.parametrize("further", [[], ["NEW2"]])
def test_banks_that_never_filed_hold_no_edition_once_a_person_has_accepted_them(unit, further):
    def register(*unseen):
        tables = system(JULY)
        more = pd.DataFrame({"bank": unseen, "systemic": "no"})
        unit.write(tables | {"banks": pd.concat([tables["banks"], more])})

    register("NEW1")
    unit.tick()
    assert JUNE not in unit.sent()
    signoff.approve(unit.context(), JUNE)
    unit.tick("2024-07-22")
    register("NEW1", *further)
    unit.tick("2024-08-21")
    assert unit.sent().get(JULY) == (None if further else "normal")
    assert "no rows at all" in unit.mail(JULY)
    context = unit.context()
    (doubt,) = check_workspace(context.workspace, context.settings).doubts[JULY]
    assert doubt.holds_edition == bool(further)


def test_two_banks_whose_codes_are_swapped_get_their_copies_only_from_a_person(unit):
    unit.configure(audiences=("full", "bank:SB01", "bank:SB05"))
    tables = system(jam=[JUNE])
    sheets = tables["balance_sheets"].copy()
    june = sheets["date"] == JUNE
    sheets.loc[june, "bank"] = sheets["bank"][june].replace({"SB05": "SB07", "SB07": "SB05"})
    unit.write(tables | {"balance_sheets": sheets})

    def reached():
        return [(unit.workspace.root / f"out{n}" / JUNE).exists() for n in range(3)]

    unit.tick()
    signoff.send(unit.context(), JUNE)
    assert reached() == [True, True, False]
    assert "1 copy for a bank" in status(unit.context()).holds["2024-06/r1"][0]
    assert signoff.approve(unit.context(), JUNE).state == "sent"
    unit.tick("2024-07-22")
    assert (reached(), status(unit.context()).holds) == ([True] * 3, {})


def damaged(table, how, rng):
    """The file's text after one ordinary mishap; None if it is deleted."""
    table = table.reset_index(drop=True)
    figures = table.select_dtypes("number").columns
    banks = list(BANKS)
    some = rng.choice([banks, [RUNNING], rng.sample(banks, 1), [RUNNING, *rng.sample(banks, 2)]])
    chosen = table["bank"].isin(some) if "bank" in table else pd.Series(True, table.index)
    dates = table.get("date", pd.Series(JUNE, table.index))
    match how:
        case "delete":
            return None
        case "empty":
            return rng.choice(["", table.head(0).to_csv(index=False)])
        case "cut":
            text = table.sort_values(rng.choice(table.columns[:2]), kind="stable").to_csv(
                index=False
            )
            return text[: rng.choice([rng.randrange(len(text)), len(text) - rng.randrange(2, 400)])]
        case "filter":
            table = table[rng.choice([~chosen, dates == JUNE, ~(chosen & (dates == JUNE))])]
        case "repeat":
            earlier = table.loc[
                chosen & (dates == rng.choice([MAY, "2024-03", "2023-06"])), figures
            ]
            decimals = rng.choice([4, 0 if "bank" in table else 3])
            table.loc[chosen & (dates == JUNE), figures] = earlier.round(decimals).to_numpy()
        case "rescale":
            since = rng.choice([JUNE, JUNE, "2024-02"])
            table.loc[chosen & (dates >= since), figures] *= rng.choice([1e3, 1e6, 1e-3, 1e-6])
    return table.to_csv(index=False)


MISHAPS = [
    *(
        (name, how, 0)
        for name in ("balance_sheets", "payment_components", "banks")
        for how in ("delete", "empty")
    ),
    *(
        ("balance_sheets", how, seed)
        for how in ("cut", "filter", "repeat", "rescale")
        for seed in range(4)
    ),
    *(
        ("payment_components", how, seed)
        for how in ("cut", "filter", "repeat", "rescale")
        for seed in range(2)
    ),
    *(("banks", how, 0) for how in ("cut", "filter")),
]


@pytest.mark.parametrize(("name", "how", "seed"), MISHAPS)
def test_no_ordinary_damage_to_a_stressed_system_sends_a_normal(unit, monkeypatch, name, how, seed):
    """All the stress is in the figures that are damaged."""
    # Most of the time would go on May's correction, which is never sent without a person.
    monkeypatch.setattr("reporter.service.tick._Pass.recheck", lambda self: None)
    monkeypatch.setitem(sys.modules, "reporter.publish.edition", plain_renderer())
    tables = system(jam=[JUNE]) if name == "payment_components" else system(run=True)
    unit.write(tables)
    text, file = (
        damaged(tables[name], how, random.Random(f"{how} {seed}")),
        unit.data / f"{name}.csv",
    )
    if text is None:
        file.unlink()
    else:
        file.write_text(text)
    unit.tick()
    assert unit.sent().get(JUNE) != "normal"
    assert JUNE in unit.sent() or any(a.about == JUNE for a in status(unit.context()).alerts)


@pytest.fixture
def case(shared, tmp_path):
    def copy(name, first="2018-10"):
        unit = Unit(
            shutil.copytree(
                shared / "cases" / "bad-data" / name, tmp_path / name, copy_function=shutil.copyfile
            )
        )
        unit.configure(first)
        return unit

    return copy


def test_a_severe_month_is_not_followed_by_a_normal_one_when_its_table_is_deleted(case):
    unit = case("table-vanishes", "2018-09")
    unit.tick("2018-10-10T08:00")
    (unit.workspace.root / "october.csv").replace(unit.data / "balance_sheets.csv")
    (unit.data / "payment_components.csv").unlink()
    unit.tick("2018-11-10T08:00")
    unit.tick("2018-11-21")
    assert unit.sent() == {"2018-09": "severe"}
    assert unit.edition("2018-09").revision == 1
    assert unit.edition("2018-10").level != "normal"


def test_a_file_with_no_rows_is_reported(case):
    unit = case("header-only")
    unit.tick("2018-11-10T08:00")
    faults = making.read_data(unit.context()).faults
    assert any(f.severity == "warning" and "payment_components" in f.file for f in faults)


def test_a_half_copied_file_is_held_and_the_whole_one_goes_out_as_a_warning(case):
    unit = case("half-copied")
    unit.tick("2018-11-21")
    assert (unit.sent(), unit.edition("2018-10").level) == ({}, "no_data")
    (unit.workspace.root / "whole.csv").replace(unit.data / "balance_sheets.csv")
    unit.tick("2018-11-22")
    assert unit.sent()["2018-10"] in ("elevate", "severe")


def test_a_slip_of_unit_hides_no_run(case):
    unit = case("unit-slip")
    unit.tick("2018-11-10T08:00")
    assert unit.sent()["2018-10"] in ("elevate", "severe")


@pytest.mark.parametrize("name", ["frozen-components", "frozen-payments", "silent-systemic"])
def test_frozen_figures_and_a_silent_systemic_bank_are_not_sent_as_normal(case, name):
    unit = case(name)
    edition = making.run(unit.context()).edition
    unit.configure(edition.period)
    unit.tick(f"{pd.Period(edition.period) + 1}-21")
    assert edition.level != "normal"
    assert edition.level in ("elevate", "severe") or (edition.hold and not unit.sent())

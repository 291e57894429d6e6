from dataclasses import dataclass, fields, replace
from typing import Annotated, TypedDict

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reporter.analysis.columns import Column, Table, shared
from reporter.analysis.disclosure import ALWAYS, across_banks, group_change
from reporter.analysis.edition_tables import EDITION_TABLES
from reporter.analysis.outcome import Override
from reporter.analysis.result import ModelResult
from reporter.intake.dataset import Fault, SourceFile
from reporter.messages import Message
from reporter.publish.edition_info import Comment, EditionInfo, LevelChange
from reporter.publish.redaction import copy_for
from reporter.publish.redaction.groups import Members
from reporter.settings import Settings
from reporter.settings.audiences import AudienceSettings
from reporter.settings.data import DataSettings
from tests.publish.toy import (
    BANKS,
    INFO,
    SHARE,
    copy_of,
    declare,
    public_table,
    toy_analysis,
    toy_model,  # noqa: F401
)


def frames(analysis):
    own = {field.name: getattr(analysis, field.name) for field in fields(analysis)}
    del own["members"]
    result = analysis.results["toy"]
    found = own | dict(result.tables) | {"toy levels": result.levels}
    return {name: rows for name, rows in found.items() if isinstance(rows, pd.DataFrame)}


def system(**groups):
    """Each group is a list of sizes; a negative size is a severe bank."""
    return [
        (
            f"{group}{n}",
            f"{group}{n}",
            group.strip("_"),
            abs(size),
            "severe" if size < 0 else "normal",
        )
        for group, sizes in groups.items()
        for n, size in enumerate(sizes)
    ]


def groups_shown(banks, audience="anonymous"):
    analysis = copy_of(toy_analysis(banks), audience).analysis
    return set(analysis.groups["group"])


@pytest.mark.parametrize(("audience", "own"), [("anonymous", set()), ("bank:ALL", {"ALL"})])
def test_every_frame_keeps_its_columns_and_names_no_other_bank(audience, own):
    full = frames(copy_of(toy_analysis()).analysis)
    stripped = frames(copy_of(toy_analysis(), audience).analysis)
    others = {text for bank in BANKS if bank[0] not in own for text in bank[:2]}
    for name, rows in stripped.items():
        assert list(rows) == list(full[name])
        assert not others & set(rows.to_numpy().ravel())
    for name in ("banks", "watchlist", "toy_banks"):
        assert set(stripped[name]["bank"]) == own
    assert len(stripped["levels"]) == 90 + 60 * len(own)
    assert stripped["toy_history"].equals(full["toy_history"].reset_index(drop=True))
    assert stripped["groups"]["largest"].isna().all()


@pytest.mark.parametrize(
    ("groups", "shown"),
    [
        ({"A": [1, 1, 1], "B": [1, 1, 1]}, {"A", "B"}),
        # Two small groups hide each other; one alone is the system less the rest.
        ({"A": [1, 1, 1], "B": [1, 1], "C": [1, 1]}, {"A"}),
        ({"A": [2, 2, 2, 2], "B": [1, 1, 1], "C": [1, 1]}, {"A"}),
        ({"A": [2, 2, 2, 2], "B": [1, 1, 1], "_": [1]}, {"A"}),
        ({"A": [1, 1, 1], "B": [1, 1]}, set()),
        ({"A": [9, 9, 9, 9], "B": [2, 2, 2], "C": [8, 1, 1]}, {"A"}),
        ({"A": [9, 9, 9, 9], "B": [2, 2, 2], "C": [6, 2, 2]}, {"A", "B", "C"}),
        ({"A": [9, 9, 9, 9], "B": [2, 2, 2], "C": [-1, -1, -1]}, {"A"}),
        ({"A": [9, 9, 9, 9], "B": [2, 2, 2], "C": [-1, -1, 1]}, {"A", "B", "C"}),
    ],
)
def test_small_dominated_and_uniformly_bad_groups_cannot_be_seen_or_derived(groups, shown):
    assert groups_shown(system(**groups)) == shown


def test_a_bank_does_not_count_towards_hiding_the_others_from_itself():
    banks = system(A=[9, 9, 9, 9, 9], B=[2, 2, 2, 2], C=[1, 1, 1])
    assert groups_shown(banks, "bank:A0") == {"A", "B", "C"}
    assert groups_shown(banks, "bank:C0") == {"A"}


@given(st.lists(st.tuples(st.sampled_from(["", *"ABCD"]), st.integers(1, 30)), min_size=1))
def test_what_is_shown_and_what_is_left_both_hide_their_members(banks):
    groups, sizes = map(np.array, zip(*banks, strict=True))
    no_verdicts = np.zeros((len(banks), 0), dtype=bool)
    shown = Members(groups, sizes, no_verdicts, no_verdicts).shown_groups(AudienceSettings())
    parts = [[size for group, size in banks if group == name] for name in shown]
    rest = [size for group, size in banks if group not in shown]
    for sizes in parts + [rest] * bool(shown and rest):
        assert len(sizes) >= 3
        assert max(sizes) <= 0.7 * sum(sizes)


def test_a_group_is_withheld_for_the_months_in_which_it_was_small():
    declare([public_table("flows", "period", "group", "banks")])
    months = pd.DataFrame({"period": ["2024-04", "2024-05", "2024-06"], "banks": [3, 3, 2]})
    rows = pd.concat([months.assign(group="A"), months.assign(group="B", banks=3)])
    banks = system(A=[1, 1, 1], B=[1, 1, 1])
    analysis = toy_analysis(banks, born={"A0": "2024-05"}, tables={"flows": rows})
    kept = copy_of(analysis, "anonymous").analysis.results["toy"].tables["flows"]
    assert list(kept["group"] + kept["period"]) == ["A2024-05", "B2024-05", "B2024-06"]


def with_group_history(**options):
    changes = {f"over_{n}": Column("Change", disclose=group_change(n)) for n in (1, 3)}
    declare([Table("flows", "", shared("period", "group") | changes), public_table("sum", "group")])
    rows = [(f"2024-0{month}", group, 0.1, 0.1) for month in range(1, 7) for group in "ABC"]
    flows = pd.DataFrame(rows, columns=["period", "group", *changes])
    tables = {"flows": flows, "sum": flows[["group"]].drop_duplicates()}
    return toy_analysis(system(A=[9] * 4, B=[2] * 3, C=[1] * 3), tables=tables, **options)


def anonymous_tables(analysis):
    return copy_of(analysis, "anonymous").analysis.results["toy"].tables


@pytest.mark.parametrize("level", ["guarded", "severe"])
def test_a_month_in_which_a_whole_group_was_flagged_stays_out_of_later_histories(level):
    analysis = with_group_history(past=[("2024-02", f"C{n}", level) for n in range(3)])
    tables = anonymous_tables(analysis)
    flows = tables["flows"].set_index(["group", "period"])
    # B goes with C, which would be the system less A and B.
    for group in "BC":
        assert "2024-02" not in flows.loc[group].index
        assert list(flows.loc[group, "over_1"].dropna().index.str[-1]) == list("1456")
        assert list(flows.loc[group, "over_3"].dropna().index.str[-1]) == list("16")
    assert flows.loc["A"].count().tolist() == [6, 6]
    assert list(tables["sum"]["group"]) == ["A"]
    assert list(copy_of(analysis, "anonymous").analysis.groups["group"]) == list("ABC")


@pytest.mark.parametrize(("month", "shown"), [("2024-02", "ABC"), ("2024-03", "A")])
def test_a_groups_share_returns_only_a_quarter_after_a_withheld_month(month, shown):
    analysis = with_group_history(past=[(month, f"C{n}", "severe") for n in range(3)])
    groups = copy_of(analysis, "anonymous").analysis.groups
    assert "".join(groups.dropna(subset="share")["group"]) == shown


@pytest.mark.parametrize(("level", "shown"), [("guarded", "ABC"), ("elevate", "A")])
def test_one_model_withholds_a_group_at_the_sensitive_level_whatever_the_overall(level, shown):
    analysis = toy_analysis(system(A=[9] * 4, B=[2] * 3, C=[1] * 3))
    levels = analysis.levels
    levels.loc[(levels["model"] == "toy") & levels["bank"].str.startswith("C"), "level"] = level
    assert "".join(copy_of(analysis, "anonymous").analysis.groups["group"]) == shown


def test_an_override_does_not_bring_back_a_group_whose_members_all_signalled():
    analysis = with_group_history(
        past=[("2024-02", f"C{n}", "guarded") for n in range(3)],
        overrides=[Override("2024-02", "toy", "normal", "Checked", "C0")],
    )
    assert list(anonymous_tables(analysis)["flows"].query("period == '2024-02'")["group"]) == ["A"]


@pytest.mark.parametrize("then", [{"size": 10.0}, {"group": "A"}])
def test_a_past_month_is_judged_on_its_own_sizes_and_members(then):
    analysis = with_group_history()
    members = analysis.members
    members.loc[members.eval("period == '2024-02' and bank == 'C0'"), list(then)] = [*then.values()]
    assert list(anonymous_tables(analysis)["flows"].query("period == '2024-02'")["group"]) == ["A"]


def test_a_row_that_counts_three_banks_is_withheld_from_one_of_them():
    declare([public_table("flows", "group", "banks")])
    rows = pd.DataFrame({"group": ["A", "B"], "banks": 3})
    analysis = toy_analysis(system(A=[1, 1, 1, 1], B=[1, 1, 1]), tables={"flows": rows})
    kept = copy_of(analysis, "bank:A0").analysis.results["toy"].tables["flows"]
    assert list(kept["group"]) == ["B"]


def test_faults_and_file_names_are_withheld():
    fault = Fault("error", "cell", Message("Zebra."), "prices", "data/zebra.csv")
    files = (SourceFile(fault.file, "prices", "0"),)
    seen = copy_of(replace(toy_analysis(), faults=(fault,), files=files), "bank:C").analysis
    assert (seen.faults, seen.files) == ((), ())


def test_peers_are_the_other_banks_without_their_extremes():
    peers = copy_of(toy_analysis(), "bank:12").analysis.peers.set_index("model").loc["toy"]
    assert (peers["value"], peers["level"]) == (1 + 236 / 7, "severe")
    assert peers[["banks", "normal", "guarded", "severe", "no_data"]].tolist() == [7, 5, 1, 0, 1]
    others = [1 + cell / 7 for cell in (232, 233, 234, 235, 237, 239)]
    assert min(others) < peers["lower"] < peers["median"] < peers["upper"] < max(others)
    assert peers["median"] == pytest.approx(np.median(others))


def test_few_peers_have_counts_only_and_fewer_have_nothing():
    assert copy_of(toy_analysis(BANKS[:5]), "bank:C").analysis.peers["median"].isna().all()
    assert copy_of(toy_analysis(BANKS[:3]), "bank:C").analysis.peers.empty
    assert copy_of(toy_analysis(system(A=[1, -1, -1, -1])), "bank:A0").analysis.peers.empty
    assert list(copy_of(toy_analysis(system(A=[-1, -1]))).analysis.peers["severe"]) == [2, 2]


def test_an_event_goes_by_its_month_until_it_is_cleared():
    declare([public_table("record", "start", "event")])
    events = [
        ("2022-03-31", "The big lender's fall", ""),
        ("2023-01-31", "The big lender's fall", ""),
        ("2023-05-31", "Pandemic", ""),
        ("2023-09-30", "Run in Solo", "C"),
    ]
    record = pd.DataFrame({"start": [e[0][:7] for e in events], "event": [e[1] for e in events]})
    analysis = toy_analysis(events=events, tables={"record": record})
    report = {"audiences": {"cleared_events": ["Pandemic", "Run in Solo"]}}
    seen = copy_of(analysis, "anonymous", report=report).analysis
    for rows in (seen.events, seen.results["toy"].tables["record"]):
        assert list(rows["event"]) == ["2022-03", "2023-01", "Pandemic"]
    assert list(copy_of(analysis, "bank:C").analysis.events["event"])[2:] == ["2023-05", "2023-09"]


def test_free_text_reaches_only_those_it_is_cleared_for():
    caveats = (Message("System."), Message("Mine.", bank="C"), Message("Theirs.", bank="12"))
    overrides = [
        Override("2024-06", "toy", "severe", "Why", bank, "Who") for bank in ("", "C", "12")
    ]
    analysis = toy_analysis(
        overrides=overrides, caveats=caveats, status="failed", reason=Message("KeyError: 12")
    )
    cleared = [(), ("anonymous",), ("bank:C", "bank:12")]
    info = replace(
        INFO,
        reason="A late return",
        comments=tuple(Comment("summary", str(n), cleared=c) for n, c in enumerate(cleared)),
        changes=tuple(
            LevelChange("2024-06", "toy", b, "normal", "severe") for b in ("", "C", "12")
        ),
    )
    copy = copy_of(analysis, "bank:C", info=info)
    assert copy.analysis.results["toy"].caveats == caveats[:2]
    assert "12" not in str(copy.analysis.results["toy"].reason)
    seen = [(o.bank, o.reason, o.author) for o in copy.analysis.overrides]
    assert seen == [("", "", ""), ("C", "", "")]
    assert copy.info.comments == (Comment("summary", "2", cleared=("bank:C",)),)
    assert (copy.info.reason, [c.bank for c in copy.info.changes]) == ("", ["", "C"])
    assert [c.text for c in copy_of(analysis, "anonymous", info=info).info.comments] == ["1"]


def test_a_caveat_about_a_withheld_group_or_event_is_withheld():
    caveats = tuple(Message("%(group)s is thin.", {"group": group}) for group in ("A", "B", "Fall"))
    analysis = toy_analysis(
        system(A=[1, 1, 1], B=[1, 1], C=[1, 1]),
        events=[("2023-01-31", "Fall", "")],
        caveats=caveats,
    )
    assert copy_of(analysis, "anonymous").analysis.results["toy"].caveats == caveats[:1]


def test_settings_lose_recipients_sources_and_other_banks_codes():
    settings = copy_of(
        toy_analysis(),
        "bank:C",
        recipients=[{"email": "risk@zebra.example", "audience": "bank:008"}],
        sources=[{"file": "zebra.csv"}],
        stress_test={"scenarios": {"own": {"bank_car": {"008": [1], "C": [2]}}}},
        report={"audiences": {"cleared_events": ["Zebra's run"]}},
        data={"simulated": True},
    ).settings
    written = settings.model_dump_json()
    assert "zebra" not in written.lower()
    assert '"008"' not in written
    assert '"C"' in written
    assert settings.data.simulated


def test_a_figure_that_its_model_withholds_leaves_the_combined_levels():
    declare(system_measure=Column("Share"), bank_measure=Column("Cover"), indicators={})
    for audience in ("anonymous", "bank:C"):
        analysis = copy_of(toy_analysis(), audience).analysis
        assert analysis.levels.query("model == 'toy'")["value"].isna().all()
    assert copy_of(toy_analysis()).analysis.levels.query("model == 'toy'")["value"].notna().any()


@pytest.mark.parametrize("audience", ["Full", "bank:", "bank", "public", ""])
def test_an_unknown_audience_is_refused(audience):
    with pytest.raises(ValueError, match="not an audience"):
        copy_of(toy_analysis(), audience)


@pytest.mark.parametrize(("audience", "shown"), [("anonymous", [0, 3, 4]), ("bank:C", [0, 4])])
def test_a_figure_needs_enough_banks_besides_the_reader(audience, shown):
    columns = {"count": SHARE, "share": Column("Share", disclose=across_banks("count"))}
    declare([Table("shares", "", columns)])
    rows = pd.DataFrame({"count": [0, 1, 2, 3, 4, np.nan], "share": 0.1})
    result = copy_of(toy_analysis(tables={"shares": rows}), audience).analysis.results["toy"]
    assert list(result.tables["shares"].dropna(subset="share")["count"]) == shown


def test_undeclared_tables_columns_and_facts_are_withheld():
    class Inner(TypedDict):
        count: Annotated[int, ALWAYS]
        no_rule: int

    class Facts(TypedDict):
        no_rule: int
        one: Inner
        many: list[Inner]

    declare([Table("known", "", {"share": SHARE, "no_rule": Column("No rule")})], facts=Facts)
    rows = pd.DataFrame({"share": [0.1], "no_rule": 7.0, "new": 7.0})
    inner = {"count": 1, "no_rule": 7, "new": 7}
    facts = {"no_rule": 7, "new": 7, "one": inner, "many": [inner]}
    analysis = toy_analysis(tables={"known": rows, "new": rows}, facts=facts)
    result = copy_of(analysis, "bank:C").analysis.results["toy"]
    assert "new" not in result.tables
    assert result.tables["known"].count().to_dict() == {"share": 1, "no_rule": 0}
    seen = {"count": 1, "no_rule": None}
    assert result.facts == {"no_rule": None, "one": seen, "many": [seen]}


def test_a_new_column_of_the_editions_own_tables_is_withheld():
    analysis = toy_analysis()
    wider = {name: getattr(analysis, name).assign(new=7) for name in EDITION_TABLES}
    seen = copy_of(replace(analysis, **wider), "bank:C").analysis
    assert [name for name, rows in frames(seen).items() if "new" in rows] == []
    assert seen.members.empty


def test_a_new_field_or_a_new_setting_with_free_text_is_withheld():
    @dataclass(frozen=True)
    class Info(EditionInfo):
        new: str = ""

    @dataclass(frozen=True)
    class Result(ModelResult):
        new: str = ""

    class Data(DataSettings):
        anchor: str = ""
        floors: dict[str, float] | None = None

    analysis = toy_analysis()
    results = {"toy": Result(**vars(analysis.results["toy"]), new="Zebra")}
    data = Data(anchor="Zebra", floors={"C": 1, "closed long ago": 2})
    settings = Settings().model_copy(update={"data": data})
    info = Info(**vars(INFO), new="Zebra")
    copy = copy_for("bank:C", "en", replace(analysis, results=results), info, settings)
    assert (copy.info.new, copy.analysis.results["toy"].new) == ("", "")
    assert (copy.settings.data.anchor, copy.settings.data.floors) == ("", {"C": 1})

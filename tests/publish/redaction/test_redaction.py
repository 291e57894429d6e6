from dataclasses import fields, replace

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st

from reporter.analysis.models import MODELS
from reporter.analysis.outcome import Override
from reporter.intake.dataset import Fault, SourceFile
from reporter.messages import Message
from reporter.publish.edition_info import Comment, LevelChange
from reporter.publish.redaction.groups import shown_groups
from reporter.settings.audiences import AudienceSettings
from tests.publish.toy import BANKS, INFO, TOY, copy_of, toy_analysis, toy_model  # noqa: F401


def frames(analysis):
    own = {field.name: getattr(analysis, field.name) for field in fields(analysis)}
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
    members = pd.DataFrame(banks, columns=["group", "share"]).assign(level="normal")
    shown = shown_groups(members, AudienceSettings())
    parts = [[size for group, size in banks if group == name] for name in shown]
    rest = [size for group, size in banks if group not in shown]
    for sizes in parts + [rest] * bool(shown and rest):
        assert len(sizes) >= 3
        assert max(sizes) <= 0.7 * sum(sizes)


def test_a_group_is_withheld_for_the_months_in_which_it_was_small():
    months = pd.DataFrame({"period": ["2024-04", "2024-05", "2024-06"], "banks": [3, 3, 2]})
    rows = pd.concat([months.assign(group="A"), months.assign(group="B", banks=3)])
    banks = system(A=[1, 1, 1], B=[1, 1, 1])
    analysis = toy_analysis(banks, born={"A0": "2024-05"}, tables={"flows": rows})
    kept = copy_of(analysis, "anonymous").analysis.results["toy"].tables["flows"]
    assert list(kept["group"] + kept["period"]) == ["A2024-05", "B2024-05", "B2024-06"]


def test_a_row_that_counts_three_banks_is_withheld_from_one_of_them():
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
    def restrict(result, fewest):
        return replace(result, levels=result.levels.assign(value=np.nan), facts={"fewest": fewest})

    MODELS["toy"] = replace(TOY, restrict=restrict)
    for audience, fewest in (("anonymous", 3), ("bank:C", 4)):
        analysis = copy_of(toy_analysis(), audience).analysis
        assert analysis.levels.query("model == 'toy'")["value"].isna().all()
        assert analysis.results["toy"].facts == {"fewest": fewest}
    assert copy_of(toy_analysis()).analysis.levels.query("model == 'toy'")["value"].notna().any()


@pytest.mark.parametrize("audience", ["Full", "bank:", "bank", "public", ""])
def test_an_unknown_audience_is_refused(audience):
    with pytest.raises(ValueError, match="not an audience"):
        copy_of(toy_analysis(), audience)

"""What the bulletin says of the system. Facts name no bank."""

from typing import Annotated, TypedDict

from reporter.analysis.disclosure import ALWAYS, Tables
from reporter.analysis.fragility.tables import SIGNS


class FragilityFacts(TypedDict):
    signs: Annotated[list[str], ALWAYS]
    """Those that this month's data allow."""
    collapses: Annotated[int, ALWAYS]
    guarded: Annotated[int, ALWAYS]


def facts(tables: Tables, period: str) -> FragilityFacts:
    now = tables["fragility"][tables["fragility"]["period"] == period]
    return {
        "signs": [sign for sign in SIGNS if sign in now and now[sign].notna().any()],
        "collapses": int((now["rule"] == "collapse").sum()),
        "guarded": int((now["level"] == "guarded").sum()),
    }

"""What the bulletin says of the system. Facts name no bank."""

from typing import Annotated, Any, TypedDict

from bankrisk.methods.bank_runs.levels import broad_count
from reporter.analysis.adapting import json_ready
from reporter.analysis.disclosure import ALWAYS, Rebuilt, Tables
from reporter.analysis.inputs import Inputs
from reporter.messages import N_, Message


def _this_month(tables: Tables) -> Any:
    return json_ready(dict(tables["bank_runs_system"].iloc[-1]))


def _last_month(tables: Tables) -> Any:
    system = tables["bank_runs_system"]
    return json_ready(dict(system.iloc[-2])) if len(system) > 1 else None


class BankRunsFacts(TypedDict):
    now: Annotated[dict[str, Any], Rebuilt(_this_month)]
    """This month's row of ``bank_runs_system``."""
    before: Annotated[dict[str, Any] | None, Rebuilt(_last_month)]
    broad: Annotated[int, ALWAYS]
    """How many banks must signal for the system to be guarded."""
    unjudged: Annotated[int, ALWAYS]
    large_falls: Annotated[int, ALWAYS]
    borrowed: Annotated[int, ALWAYS]
    """How many banks are judged by their peers' parameters."""
    persistent: Annotated[int, ALWAYS]
    usual_signals: Annotated[float | None, ALWAYS]
    first_judged: Annotated[str | None, ALWAYS]
    months_judged: Annotated[int, ALWAYS]
    months_raised: Annotated[int, ALWAYS]
    has_events: Annotated[bool, ALWAYS]
    daily: Annotated[bool, ALWAYS]


def facts(tables: Tables, inputs: Inputs) -> BankRunsFacts:
    system = tables["bank_runs_system"]
    months, rules = tables["bank_runs"], inputs.settings.bank_runs
    now = months[months["period"] == str(inputs.period)]
    judged = system[system["level"] != "no_data"]
    earlier = judged[judged["period"] != str(inputs.period)]
    return {
        "now": _this_month(tables),
        "before": _last_month(tables),
        "broad": broad_count(
            int(system["banks"].iloc[-1]), rules.breadth_share, rules.breadth_banks
        ),
        "unjudged": int((now["level"] == "no_data").sum()),
        "large_falls": int(now["rule"].isin(["large_fall", "gap_fall"]).sum()),
        "borrowed": int(now["borrowed"].sum()) if "borrowed" in now else 0,
        "persistent": int((now["streak"] > 1).sum()),
        "usual_signals": float(earlier["signals"].mean()) if len(earlier) else None,
        "first_judged": judged["period"].iloc[0] if len(judged) else None,
        "months_judged": len(judged),
        "months_raised": int((judged["level"] != "normal").sum()),
        "has_events": len(inputs.table("events")) > 0,
        "daily": "bank_runs_days" in tables,
    }


def caveats(tables: Tables, inputs: Inputs) -> tuple[Message, ...]:
    mergers = inputs.register.mergers()
    known = inputs.panel("deposits").notna().any()
    unusable = mergers["period"].isna() | ~mergers["merged_into"].isin(known.index[known])
    text = N_(
        "The merger of %(bank)s has no date, or no acquirer with deposits, "
        "so deposit growth is not cleared of it."
    )
    found = [Message(text, {"bank": bank}, bank) for bank in mergers.loc[unusable, "bank"]]
    fits = tables["bank_runs_fits"]
    if "converged" in fits and not fits["converged"].all():
        text = N_("Banks whose run model did not converge: %(count)s. Their signals are doubtful.")
        found.append(Message(text, {"count": fits.loc[~fits["converged"], "bank"].nunique()}))
    return tuple(found)

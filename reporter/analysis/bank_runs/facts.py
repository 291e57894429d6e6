"""What the bulletin says of the system. Nothing here names a bank, but a caveat that says so."""

from collections.abc import Mapping
from typing import Any

import pandas as pd

from reporter.analysis.inputs import Inputs
from reporter.messages import N_, Message

Tables = Mapping[str, pd.DataFrame]


def facts(tables: Tables, system_levels: pd.DataFrame, inputs: Inputs) -> dict[str, Any]:
    system = tables["bank_runs_system"]
    now = _this_month(tables, inputs)
    judged = system[system["level"] != "no_data"]
    earlier = judged[judged["period"] != str(inputs.period)]
    alarms = earlier[earlier["level"] != "normal"]
    return {
        "now": _plain(system.iloc[-1]),
        "before": _plain(system.iloc[-2]) if len(system) > 1 else None,
        "note": system_levels["note"].iloc[-1],
        "unjudged": int((now["level"] == "no_data").sum()),
        "large_falls": int(now["rule"].isin(["large_fall", "gap_fall"]).sum()),
        "persistent": int((now["streak"] > 1).sum()),
        "usual_signals": float(earlier["signals"].mean()) if len(earlier) else None,
        "first_judged": judged["period"].iloc[0] if len(judged) else None,
        "months_judged": len(judged),
        "months_raised": int((judged["level"] != "normal").sum()),
        "last_raised": alarms["period"].iloc[-1] if len(alarms) else None,
        "has_events": len(inputs.table("events")) > 0,
        "daily": "bank_runs_days" in tables,
        "rules": inputs.settings.bank_runs.model_dump(mode="json", exclude={"holiday_dates"}),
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
    if "borrowed" in fits and fits["borrowed"].any():
        text = N_("Banks judged on their peers' parameters, for lack of history: %(count)s.")
        found.append(Message(text, {"count": int(fits["borrowed"].sum())}))
    return tuple(found)


def _this_month(tables: Tables, inputs: Inputs) -> pd.DataFrame:
    months = tables["bank_runs"]
    return months[months["period"] == str(inputs.period)]


def _plain(row: pd.Series) -> dict[str, Any]:
    return {name: None if pd.isna(value) else value for name, value in row.to_dict().items()}

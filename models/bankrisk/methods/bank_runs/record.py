"""The track record against known events, beside a plain percentage rule."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.levels import GUARDED, NO_DATA
from bankrisk.methods.bank_runs.options import BankRunsOptions
from bankrisk.track_record import track_record

EVENT_COLUMNS = ["event", "bank", "start", "rule", "outcome", "lead"]


@dataclass(frozen=True)
class Record:
    rules: pd.DataFrame
    groups: pd.DataFrame
    events: pd.DataFrame


def rule_record(
    fired: dict[str, np.ndarray],
    judged: pd.DataFrame,
    groups: pd.DataFrame,
    events: pd.DataFrame,
    options: BankRunsOptions,
) -> Record:
    """Score each rule's months × banks on the same bank-months.

    An event's window runs from ``lead_months`` before it to its end, and at least to the month
    after its start. A signal outside every window of its bank, and of the system, is false.
    """
    scored = judged.to_numpy()
    fired = {rule: cells & scored for rule, cells in fired.items()}
    ends = [
        max(start + 1, start if pd.isna(end) else end)
        for start, end in events[["start", "end"]].to_numpy()
    ]
    events = events.assign(end=ends, order=range(len(events)))
    records = {
        rule: track_record(
            pd.DataFrame(np.where(scored, cells, NO_DATA), judged.index, judged.columns),
            events,
            lead_months=options.lead_months,
            alarm=GUARDED,
        )
        for rule, cells in fired.items()
    }
    outcomes = pd.concat(record.events.assign(rule=rule) for rule, record in records.items())
    outcomes = outcomes[outcomes["bank"].isin(judged.columns)].sort_values("order", kind="stable")
    still_open = (outcomes["outcome"] == "missed") & (outcomes["end"] > judged.index[-1])
    outcome = outcomes["outcome"].replace(["warned", "late"], "caught").mask(still_open, "open")
    outcomes = outcomes.assign(outcome=outcome)[EVENT_COLUMNS].astype({"lead": float})
    calm = records["filter"].calm.to_numpy()

    def counts(cells: np.ndarray, among: np.ndarray) -> dict[str, float]:
        total, signals = int(among.sum()), int((cells & among).sum())
        # With no event on record, nothing says that a signal was false.
        false = float((cells & among & calm).sum()) if len(events) else np.nan
        return {
            "bank_months": total,
            "signals": signals,
            "signal_rate": signals / total if total else np.nan,
            "false_signals": false,
            "false_rate": false / total if total else np.nan,
            "false_share": false / signals if signals else np.nan,
        }

    def catches(rule: str) -> dict[str, float]:
        own = outcomes[outcomes["rule"] == rule]
        tally = {name: int((own["outcome"] == name).sum()) for name in ("caught", "missed")}
        return tally | {"lead": own["lead"].mean()}

    codes, names = pd.factorize(groups.to_numpy().ravel(), sort=True)
    members = ((name, scored & (codes.reshape(scored.shape) == n)) for n, name in enumerate(names))
    by_group = [
        {"group": name, "banks": int(among.any(axis=0).sum()), **counts(fired["filter"], among)}
        for name, among in members
        if name and among.any()
    ]
    rules = [{"rule": rule, **counts(fired[rule], scored), **catches(rule)} for rule in fired]
    columns = ["group", "banks", *counts(scored, scored)]
    return Record(
        pd.DataFrame(rules),
        pd.DataFrame(by_group, columns=columns),
        outcomes.reset_index(drop=True),
    )

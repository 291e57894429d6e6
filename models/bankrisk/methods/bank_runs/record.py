"""The track record against known events, beside a plain percentage rule."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.methods.bank_runs.options import BankRunsOptions

EVENT_COLUMNS = ["event", "bank", "start", "rule", "outcome", "lead"]


@dataclass(frozen=True)
class Record:
    rules: pd.DataFrame
    groups: pd.DataFrame
    events: pd.DataFrame


def track_record(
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
    months, scored = judged.index.asi8, judged.to_numpy()
    fired = {rule: cells & scored for rule, cells in fired.items()}
    excused = np.zeros(scored.shape, dtype=bool)
    rows = []
    for name, bank, start, end in events[["event", "bank", "start", "end"]].to_numpy():
        last = max(start.ordinal + 1, start.ordinal if pd.isna(end) else end.ordinal)
        window = (months >= start.ordinal - options.lead_months) & (months <= last)
        if not bank:
            excused[window] = True
        elif bank in judged:
            column = judged.columns.get_loc(bank)
            excused[window, column] = True
            for rule, cells in fired.items():
                hits = months[window & cells[:, column]]
                outcome = _outcome(len(hits) > 0, scored[window, column].any(), last > months[-1])
                lead = start.ordinal - hits[0] if len(hits) else np.nan
                rows.append((name, bank, start, rule, outcome, lead))
    outcomes = pd.DataFrame(rows, columns=EVENT_COLUMNS).astype({"lead": float})

    def counts(cells: np.ndarray, among: np.ndarray) -> dict[str, float]:
        total, signals = int(among.sum()), int((cells & among).sum())
        # With no event on record, nothing says that a signal was false.
        false = float((cells & among & ~excused).sum()) if len(events) else np.nan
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
    return Record(pd.DataFrame(rules), pd.DataFrame(by_group, columns=columns), outcomes)


def _outcome(hit: bool, watched: bool, still_open: bool) -> str:
    if hit:
        return "caught"
    if not watched:
        return "not_judged"
    return "open" if still_open else "missed"

"""The result tables beside the index: the lending network, each bank's day, the track record."""

import numpy as np
import pandas as pd

from bankrisk._levels import ELEVATE, GUARDED, NO_DATA, RANKS, level_names
from bankrisk._payment_index.network import describe_network
from reporter.analysis.inputs import Inputs

NETWORK_COLUMNS = ["banks", "links", "density", "clustering", "core_banks", "core_share", "misfit"]


def flat(frame: pd.DataFrame) -> pd.DataFrame:
    """A frame indexed by month as a result table."""
    table = frame.reset_index()
    words = [column for column in table if table[column].dtype == object]
    return table.astype(dict.fromkeys(["period", *words], "str"))


def log_tables(inputs: Inputs) -> dict[str, pd.DataFrame]:
    """The network month by month; the links and the banks of the edition's month."""
    banks = inputs.table("log_banks")
    if banks.empty:
        return {}
    link_columns = {"lender_bank": "str", "borrower_bank": "str", "amount": float, "count": int}
    links = inputs.table("log_links").reindex(columns=["date", *link_columns]).astype(link_columns)
    link_month, bank_month = links["date"].dt.to_period("M"), banks["date"].dt.to_period("M")
    edges = links.rename(columns={"lender_bank": "lender", "borrower_bank": "borrower"})
    networks = {
        month: describe_network(edges[link_month == month], int(size))
        for month, size in banks.groupby(bank_month).size().items()
    }
    shape = pd.DataFrame(
        [
            (
                net.banks,
                net.links,
                net.density,
                net.clustering,
                len(net.core),
                net.core_share,
                net.misfit,
            )
            for net in networks.values()
        ],
        pd.PeriodIndex(list(networks), name="period"),
        NETWORK_COLUMNS,
    )
    links = links[link_month == inputs.period].drop(columns="date").reset_index(drop=True)
    banks = banks[bank_month == inputs.period].drop(columns="date")
    core = networks[inputs.period].core if inputs.period in networks else ()

    def total(side: str) -> pd.Series:
        return banks["bank"].map(links.groupby(side)["amount"].sum()).fillna(0.0).astype(float)

    banks = banks.assign(
        lent=total("lender_bank"), borrowed=total("borrower_bank"), core=banks["bank"].isin(core)
    )
    return {
        "payment_network": flat(shape),
        "payment_links": links,
        "payment_banks": banks.sort_values(
            ["peak_use", "bank"], ascending=[False, True], ignore_index=True
        ),
    }


def system_events(inputs: Inputs) -> list[tuple[str, pd.PeriodIndex]]:
    """Each event that is not one bank's, with its months."""
    events = inputs.table("events").reindex(columns=["date", "end", "name", "bank"])
    events = events[events["bank"].fillna("") == ""]
    return [
        (
            "" if pd.isna(name) else name,
            pd.period_range(start, start if pd.isna(end) else max(start, end), freq="M"),
        )
        for start, end, name in zip(events["date"], events["end"], events["name"], strict=True)
    ]


def track_record(inputs: Inputs, monthly: pd.DataFrame) -> tuple[pd.DataFrame, dict[str, int]]:
    """How high the index stood in each event, and how often it was high outside them.

    The index describes the present, so it is judged on an event's own months.
    """
    ranks = monthly["level"].map(RANKS)
    rows, calm = [], ranks != NO_DATA
    for name, months in system_events(inputs):
        during = ranks[ranks.index.isin(months)]
        calm &= ~ranks.index.isin(months)
        if len(during):
            high = during.index[during >= ELEVATE]
            rows.append(
                {
                    "period": months[0],
                    "end": str(months[-1]),
                    "event": name,
                    "peak_index": monthly.loc[during.index, "index"].max(),
                    "level": str(level_names([during.max()])[0]),
                    "months_judged": int((during != NO_DATA).sum()),
                    "months_high": len(high),
                    "first_high": str(high[0]) if len(high) else "",
                }
            )
    peaks = np.array([RANKS[row["level"]] for row in rows])
    counts = {
        "events": int((peaks != NO_DATA).sum()),
        "caught": int((peaks >= ELEVATE).sum()),
        "calm_months": int(calm.sum()),
        "calm_raised": int((ranks[calm] >= GUARDED).sum()),
        "calm_high": int((ranks[calm] >= ELEVATE).sum()),
    }
    return (flat(pd.DataFrame(rows).set_index("period")) if rows else pd.DataFrame()), counts

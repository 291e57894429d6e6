"""The result tables that only a log gives: the lending network, and each bank's peak."""

import pandas as pd

from bankrisk.methods.payment_index.network import describe_network
from reporter.analysis.adapting import flat
from reporter.analysis.inputs import Inputs

NETWORK_COLUMNS = ["banks", "links", "density", "clustering", "core_banks", "core_share", "misfit"]


def log_tables(inputs: Inputs) -> dict[str, pd.DataFrame]:
    """The network month by month; the links and the banks of the edition's month."""
    banks = inputs.table("log_banks")
    if banks.empty:
        return {}
    link_columns = {"lender_bank": "str", "borrower_bank": "str", "amount": float, "count": int}
    links = inputs.table("log_links").reindex(columns=["date", *link_columns]).astype(link_columns)
    link_month, bank_month = links["date"].dt.to_period("M"), banks["date"].dt.to_period("M")
    edges = links.rename(columns={"lender_bank": "lender", "borrower_bank": "borrower"})
    rows = edges.groupby(link_month).indices
    networks = {
        month: describe_network(edges.iloc[rows.get(month, [])], int(size))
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

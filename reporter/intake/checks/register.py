"""Banks that the ``banks`` table does not know."""

from collections.abc import Iterator, Mapping

import pandas as pd

from reporter.intake.checks.findings import Findings
from reporter.intake.schema import LINK_ENDS
from reporter.messages import N_
from reporter.settings.intake import IntakeSettings

UNKNOWN = N_("%(bank)s is not in the table banks. Its figures are used, under that code.")
NO_RETURNS = N_("%(bank)s has no balance sheet, and there is no table banks to say who it is.")
NOT_A_LOAN = N_(
    "%(bank)s lends to itself, or a blank or negative amount. Contagion leaves such rows out."
)


def check(tables: Mapping[str, pd.DataFrame], rules: IntakeSettings) -> Iterator[Findings]:
    register = tables.get("banks")
    for table in ("balance_sheets", "positions", "prices", "events"):
        if "bank" not in tables.get(table, ()):
            continue
        first = tables[table][["date", "bank"]].drop_duplicates("bank")
        first = first[first["bank"] != ""]
        if register is not None:
            unlisted = first[~first["bank"].isin(register["bank"])]
            yield Findings("unknown_bank", table, UNKNOWN, unlisted)
        elif table == "positions" and "balance_sheets" in tables:
            began = tables["balance_sheets"].groupby("bank")["date"].min().dt.to_period("M")
            known = first["bank"].map(began) <= first["date"].dt.to_period("M")
            due = first["date"].dt.to_period("M") >= began.min()
            yield Findings("unknown_bank", table, NO_RETURNS, first[due & ~known])
    if "exposures" in tables:
        yield from _exposures(tables)
    if register is not None and "merged_into" in register:
        lost = register[~register["merged_into"].isin([*register["bank"], ""])]
        when = lost.reindex(columns=["closed", "since"]).astype("datetime64[us]").max(axis=1)
        buyers = pd.DataFrame({"date": when, "bank": lost["merged_into"]})
        yield Findings("unknown_bank", "banks", UNKNOWN, buyers)


def _exposures(tables: Mapping[str, pd.DataFrame]) -> Iterator[Findings]:
    links = tables["exposures"]
    ends = links[["date", *LINK_ENDS]].melt("date", value_name="bank")[["date", "bank"]]
    first = ends.sort_values("date", kind="stable").drop_duplicates("bank")
    for table, text in (("banks", UNKNOWN), ("balance_sheets", NO_RETURNS)):
        if table in tables:
            unknown = first[~first["bank"].isin(tables[table]["bank"])]
            yield Findings("unknown_bank", "exposures", text, unknown)
            break
    amount = links.reindex(columns=["amount"])["amount"]
    odd = links[(links["lender"] == links["borrower"]) | ~(amount >= 0)]
    odd = odd[["date", "lender"]].drop_duplicates().rename(columns={"lender": "bank"})
    yield Findings("negative", "exposures", NOT_A_LOAN, odd)

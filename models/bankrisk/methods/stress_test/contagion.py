"""A bank that runs short calls in its interbank loans, and does not repay its own."""

from dataclasses import dataclass

import numpy as np
import pandas as pd

from bankrisk.arrays import Array, Flags
from bankrisk.methods.stress_test.exposures import Network, maximum_entropy, reported
from bankrisk.methods.stress_test.panel import Panel

# Banks whose loans are laid out at a time, which bounds the memory used.
_STRIDE = 200


@dataclass(frozen=True)
class Contagion:
    """The two rates are currencies × banks: the cash that a bank loses for each unit of a loan."""

    lent: Network
    borrowed: Network
    if_called: Array
    """What it has borrowed, less what the scenario had already taken or is not yet due."""
    if_unpaid: Array
    """What it has lent, as far as the scenario had counted on it."""

    def losses(self, short: Flags) -> tuple[Array, Array]:
        """By currency and bank: what the banks that are short call in, and leave unpaid."""
        return (
            self.if_called * self.borrowed.lent_to(short),
            self.if_unpaid * self.lent.lent_to(short),
        )

    def by_whom(self, rounds: Array, banks: pd.Index) -> pd.DataFrame:
        """For each bank, what it takes from the others, and who takes most from it.

        ``rounds`` says when each ran short. A bank's fall is not put down to one that fell later.
        """
        if_called, if_unpaid = self.if_called.sum(axis=0), self.if_unpaid.sum(axis=0)
        caused, most = np.zeros((2, len(banks)))
        source, short = np.zeros(len(banks), dtype=int), np.flatnonzero(~np.isnan(rounds))
        until = np.where(rounds > 0, rounds, np.inf)
        for start in range(0, len(short), _STRIDE):
            some = short[start : start + _STRIDE]
            taken = self.lent.loans_of(some) * if_called + self.borrowed.loans_of(some) * if_unpaid
            caused[some] = taken.sum(axis=1)
            taken *= rounds[some, None] < until
            source = np.where(taken.max(axis=0) > most, some[taken.argmax(axis=0)], source)
            most = np.maximum(most, taken.max(axis=0))
        return pd.DataFrame(
            {
                "source_bank": np.where(most > 0, banks.take(source).to_numpy(object), ""),
                "from_source": most,
                "caused": caused,
            }
        )


def interbank_totals(panel: Panel, holdings: Array) -> tuple[Array, Array]:
    """Currencies × banks: claims on banks, and debts to them."""
    interbank = holdings.clip(min=0) * panel.series["interbank"].to_numpy()[:, None]
    return panel.summing_assets @ interbank, panel.summing_funding @ interbank


def network_of(
    panel: Panel, holdings: Array, exposures: pd.DataFrame | None, totals: pd.DataFrame | None
) -> Network:
    if exposures is not None:
        return reported(exposures, panel.banks)
    if totals is None:
        return maximum_entropy(*(side.sum(axis=0) for side in interbank_totals(panel, holdings)))
    if not {"lent", "borrowed"} <= set(totals):
        raise ValueError("interbank needs the columns lent and borrowed")
    return maximum_entropy(*totals[["lent", "borrowed"]].reindex(panel.banks).to_numpy(float).T)


def contagion_over(network: Network, panel: Panel, holdings: Array, flows: Array) -> Contagion:
    """``flows`` are the scenario's at one month, by series and bank.

    A loan is spread over currencies and maturities as the bank's own interbank book is. Loans
    beyond that book are taken to be due in full, in the currency of most of its funding.
    """
    lent, borrowed = interbank_totals(panel, holdings)
    counted, _ = interbank_totals(panel, flows)
    _, left = interbank_totals(panel, (holdings - flows) * panel.within_month[:, None])
    funding, everyone = panel.summing_funding @ holdings, np.ones(len(panel.banks), dtype=bool)
    main = (np.arange(len(funding))[:, None] == funding.argmax(axis=0)) & holdings.any(axis=0)

    def rate(at_stake: Array, book: Array, links: Network) -> Array:
        total = np.maximum(book.sum(axis=0), links.lent_to(everyone))
        beyond = main * (total - book.sum(axis=0))
        return np.asarray((at_stake + beyond) / np.where(total > 0, total, 1))

    reverse = network.reversed()
    return Contagion(network, reverse, rate(left, borrowed, reverse), rate(counted, lent, network))

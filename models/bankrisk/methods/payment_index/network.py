"""The shape of the interbank lending network."""

from dataclasses import dataclass

import numpy as np
import pandas as pd


@dataclass(frozen=True)
class Network:
    banks: int
    links: int
    density: float
    """Directed links / n(n − 1): equation 7 of Himsar (2018)."""
    clustering: float
    """The mean share of a bank's pairs of counterparties that deal with each other, over the
    banks that lent or borrowed."""
    core: tuple[str, ...]
    core_share: float
    """Of the amount lent, the share with a core bank on either side."""
    misfit: float
    """Links missing within the core, and present within the periphery, per link."""


def describe_network(links: pd.DataFrame, banks: int) -> Network:
    """``links`` has one row a pair: ``lender, borrower, amount``. ``banks`` could have lent."""
    from scipy import sparse

    possible = banks * (banks - 1)
    if links.empty:
        return Network(banks, 0, 0.0 if possible else np.nan, np.nan, (), np.nan, np.nan)
    ends, codes = pd.factorize(pd.concat([links["lender"], links["borrower"]]), sort=True)
    lender, borrower = ends.reshape(2, -1)
    amount, size = links["amount"].to_numpy(float), len(codes)

    lends = sparse.csr_array((np.ones(len(links)), (lender, borrower)), shape=(size, size))
    deals = (lends + lends.T).sign()
    partners = deals.sum(axis=1)
    closed = (deals @ deals).multiply(deals).sum(axis=1)
    clustering = closed / np.maximum(partners * (partners - 1), 1)

    # In the ideal the core all lend to each other and the periphery never do (section 3.8).
    # A core of k banks departs from it by links + k(k − 1) − its banks' degrees, so the best
    # core of each size is the k best-linked banks, and no search is needed.
    degree = np.bincount(ends, minlength=size)
    order = np.lexsort((-np.bincount(ends, np.tile(amount, 2)), -degree))
    sizes = np.arange(1, size + 1)
    errors = len(links) + sizes * (sizes - 1) - np.cumsum(degree[order])
    core = order[: errors.argmin() + 1]
    through_core = np.isin(lender, core) | np.isin(borrower, core)
    return Network(
        banks,
        len(links),
        len(links) / possible,
        float(clustering.mean()),
        tuple(codes[core]),
        float(amount[through_core].sum() / amount.sum()) if amount.sum() else np.nan,
        float(errors.min() / len(links)),
    )

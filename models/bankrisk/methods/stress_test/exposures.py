"""Who has lent to whom: as reported, or estimated from each bank's totals."""

from dataclasses import dataclass, field

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from bankrisk.arrays import Array, Flags

Places = NDArray[np.intp]
"""Banks, by their position."""
MOST_ESTIMATED_LINKS = 50_000
"""An estimate links every lender to every borrower, so its table is cut to this many rows."""
_TOLERANCE = 1e-10
# Only a bank that is a party to nearly every loan needs more than a few dozen steps.
_MOST_STEPS = 20_000


@dataclass(frozen=True)
class Network:
    """Loans that are listed, or an estimate: bank i has lent j ``lending[i] * borrowing[j]``.

    No bank lends to itself. In neither form is an array of banks × banks held.
    """

    lending: Array
    borrowing: Array
    lender: Places = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    borrower: Places = field(default_factory=lambda: np.zeros(0, dtype=np.intp))
    amount: Array = field(default_factory=lambda: np.zeros(0))

    def reversed(self) -> "Network":
        return Network(self.borrowing, self.lending, self.borrower, self.lender, self.amount)

    def lent_to(self, borrowers: Flags) -> Array:
        """By each bank, to these together."""
        theirs = self.borrowing * borrowers
        listed = np.bincount(self.lender, self.amount * borrowers[self.borrower], len(borrowers))
        return np.asarray(listed + self.lending * (theirs.sum() - theirs))

    def loans_of(self, lenders: Places) -> Array:
        """These lenders × all banks."""
        loans = np.outer(self.lending[lenders], self.borrowing)
        loans[np.arange(len(lenders)), lenders] = 0
        row = pd.Index(lenders).get_indexer(pd.Index(self.lender))
        np.add.at(loans, (row[row >= 0], self.borrower[row >= 0]), self.amount[row >= 0])
        return np.asarray(loans, dtype=float)

    def table(self, banks: pd.Index) -> pd.DataFrame:
        """``lender, borrower, amount``. Of a large estimate, each lender's largest loans."""
        lenders, borrowers = np.flatnonzero(self.lending), np.flatnonzero(self.borrowing)
        most = max(MOST_ESTIMATED_LINKS // max(len(lenders), 1), 1)
        largest = borrowers[np.argsort(-self.borrowing[borrowers], kind="stable")[:most]]
        i, j = (ends.ravel() for ends in np.meshgrid(lenders, largest))
        rows = pd.DataFrame(
            {
                "lender": banks.take(np.append(self.lender, i)),
                "borrower": banks.take(np.append(self.borrower, j)),
                "amount": np.append(self.amount, self.lending[i] * self.borrowing[j] * (i != j)),
            }
        )
        return rows[rows["amount"] > 0].sort_values(["lender", "borrower"], ignore_index=True)


def reported(links: pd.DataFrame, banks: pd.Index) -> Network:
    """From ``lender, borrower, amount``. A loan counts if it is between two of the banks."""
    if absent := [name for name in ("lender", "borrower", "amount") if name not in links]:
        raise ValueError(f"exposures lacks the columns {', '.join(absent)}")
    i, j = (banks.get_indexer(pd.Index(links[end])) for end in ("lender", "borrower"))
    amount = _amounts(links["amount"].to_numpy(dtype=float))
    kept, nil = (i >= 0) & (j >= 0) & (i != j), np.zeros(len(banks))
    return Network(nil, nil, i[kept], j[kept], amount[kept])


def maximum_entropy(lent: Array, borrowed: Array) -> Network:
    """The most even loans that add up to each bank's totals, with none from a bank to itself.

    What the banks have lent beyond what they have borrowed, or the reverse, is with outsiders.
    """
    lent, borrowed, size = _amounts(lent), _amounts(borrowed), len(lent)
    market, nil = max(lent.sum(), borrowed.sum()), np.zeros(size)
    if not (lent.any() and borrowed.any()):
        return Network(nil, nil)
    hub = int(np.argmax(lent + borrowed))
    if lent[hub] + borrowed[hub] >= market * (1 - _TOLERANCE):
        # One bank's totals can be met only if all the others deal with it alone.
        others, centre = np.delete(np.arange(size), hub), np.full(size - 1, hub)
        amounts = np.append(lent[others], borrowed[others])
        return Network(nil, nil, np.append(others, centre), np.append(centre, others), amounts)

    lent, borrowed = (np.append(side, market - side.sum()) for side in (lent, borrowed))
    # Iterative proportional fitting, on the two vectors whose product the matrix is.
    borrowing = borrowed / market
    for _ in range(_MOST_STEPS):
        lending = lent / (borrowing.sum() - borrowing)
        borrowing = borrowed / (lending.sum() - lending)
        if np.allclose(lending * (borrowing.sum() - borrowing), lent, rtol=_TOLERANCE, atol=0):
            break
    return Network(lending[:-1], borrowing[:-1])


def _amounts(values: Array) -> Array:
    return np.where(np.isfinite(values) & (values > 0), values, 0.0)

"""What each bank's distress does to each other bank (eq. 3.14 to 3.17; Tables 8 and 9)."""

import numpy as np
import pandas as pd

from bankrisk._kernels import on_all_cores
from bankrisk.arrays import Array
from bankrisk.methods.covar.equations import Equations, risk, value_at_risk


def linkages(
    latest: Equations, banks: pd.Series, quantile: float
) -> tuple[pd.DataFrame, pd.DataFrame, pd.DataFrame]:
    """CoVaR, ΔCoVaR and ΔCoVaR over VaR: the row is affected, the column in distress."""
    given = latest.sample.summary
    var = {bank: latest.var(bank, quantile) for bank in banks}
    median = {bank: latest.median(bank) for bank in banks}

    def row(affected: int) -> Array:
        cells = np.full((2, len(banks)), np.nan)
        for column, bank in enumerate(banks):
            if bank != affected:
                covar = latest.covar(affected, bank, quantile)
                pair = risk(given, affected, bank, var[bank], covar, median[bank], var[affected])
                cells[:, column] = pair.covar[0], pair.delta_covar[0]
        return cells

    cells = np.reshape(on_all_cores(row, banks), (len(banks), 2, len(banks)))
    axes = banks.index.rename("affected_bank"), banks.index.rename("bank")
    covar, delta = (pd.DataFrame(cells[:, part], *axes) for part in (0, 1))
    own = pd.Series([value_at_risk(given, bank, var[bank])[0] for bank in banks], axes[0], float)
    return covar, delta, delta.div(own.where(own < 0), axis=0)

"""What a CoVaR run returns."""

from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class CovarResult:
    """The result of ``covar``. Returns are weekly fractions, and losses are negative.

    A month's figure is a one-week forecast, at a volatility and state halfway between the mean of
    its Fridays and its last day; in the paper form it is the mean of its weeks. ``ranking``,
    ``coefficients`` and the matrices describe the last month, or in the paper form the whole
    sample. ``period`` columns hold monthly periods.
    """

    weekly: pd.DataFrame
    """``date, bank, return, var, covar, delta_covar, var_tail, covar_tail, delta_covar_tail``:
    a row for each bank and week that has a forecast."""
    weekly_system: pd.DataFrame
    """``date, return, var, var_tail``."""
    system: pd.DataFrame
    """``period, banks, weighting, delta_covar, usual, ratio, level``: the weighted ΔCoVaR of so
    many banks, its past median, and the one over the other."""
    banks: pd.DataFrame
    """``period, bank, status, in_system, weight, var, delta_covar, usual, ratio, level``, from each
    bank's first price; ``usual`` and ``ratio`` are of its VaR, and ``in_system`` says whether it
    counts in the system's return. ``status`` is ``estimated``, ``stopped`` (during the month), or
    why there is no estimate: ``no_price``, ``false_jumps``, ``thin``, ``negative_equity``,
    ``no_books``, ``no_state`` or ``short``."""
    ranking: pd.DataFrame
    """``bank, rank, delta_covar, lower, upper, delta_covar_money, delta_covar_tail, covar, var,
    var_rank, var_tail, gamma``, the largest loss first. ``lower`` and ``upper`` bound ΔCoVaR;
    the money is ΔCoVaR times the capitalisation of all the banks ranked."""
    coefficients: pd.DataFrame
    """``bank, equation, variable, lag, coefficient, std_error, p_value``. The equations are
    ``var``, ``covar`` and, with a blank bank, ``system_var``. A redundant variable has NaN."""
    pair_covar: pd.DataFrame
    """The row bank's VaR while the column bank is in distress."""
    pair_delta_covar: pd.DataFrame
    """What the column bank's distress adds to the row bank's loss."""
    pair_ratio: pd.DataFrame
    """That addition over the row bank's own VaR (eq. 3.17): positive for an added loss."""
    backtest: pd.DataFrame
    """``bank, quantile, weeks, breaches, rate, kupiec_p, christoffersen_p``, out of sample in
    both forms. The blank bank is the system's return."""
    price_events: pd.DataFrame
    """``date, bank, kind, move, counted``: each ``share_change``, ``lone_jump`` and
    ``false_jump``, with the move in price and the return that it was taken for."""
    returns_of: str
    """``shares``, or ``assets`` where the paper form has capitalisation and book values."""
    state_variables: tuple[str, ...]
    """Those that entered the regressions."""

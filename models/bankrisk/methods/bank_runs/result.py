from dataclasses import dataclass

import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class BankRunsResult:
    """Flat tables. Months are periods; growth, shares and probabilities are fractions."""

    months: pd.DataFrame
    """A row for each bank and month, from its first figure to its last: ``period, bank, group,
    deposits, growth, fall, probability, signal, streak, level, rule, reason``. ``fall`` is the
    one on which the level was judged, ``rule`` what raised the level, and ``reason`` why there is
    no probability. The default form adds ``usual`` (growth expected, with its ``season``),
    ``scale`` and ``borrowed``; the paper form ``filtered``, ``smoothed`` and ``ahead``. With
    graded falls, ``change`` is since the last return, however long ago. With drains,
    ``drain_3m``, ``drain_6m`` and ``drain_12m`` are as judged."""
    system: pd.DataFrame
    """``period, banks, signals, raised, share, coverage, growth, level, rule``. ``share`` is of the
    ``raised`` banks, at elevate or worse; ``coverage`` of the ``banks`` that are judged.
    With drains: the banks ``losing`` deposits over three months and their ``losing_share``, and the
    deepest ``drain`` of the total, with its ``drain_months`` and the ``real_fall`` behind it."""
    banks: pd.DataFrame
    """Persistence: ``bank, group, months, signals, episodes, persistent, longest, last_signal``.
    An episode is an unbroken spell of signals, and persistent from two months."""
    groups: pd.DataFrame
    """Flight to quality: ``period, group, banks, signals, share, growth, quarter_growth``. Growth
    compares the same banks; the last is over three months."""
    fits: pd.DataFrame
    """The latest parameters. Default form: ``bank, mean, scale, depth, entry, stay, borrowed``.
    Paper form, a row a state: ``bank, state, lag, intercept, sigma, stay, loglike, aic, sbc,
    converged``, then ``phi_1`` and so on, and ``probit_NAME`` for any covariates."""
    days: pd.DataFrame
    """The daily filter: ``date, bank, growth, fall, probability, signal``."""
    record: pd.DataFrame
    """``rule, bank_months, signals, signal_rate, false_signals, false_rate, false_share, caught,
    missed, lead``, for the rules ``filter``, ``any_level`` (guarded or worse) and ``plain``."""
    group_record: pd.DataFrame
    """``group, banks``, then the filter's ``record`` from ``bank_months`` to ``false_share``."""
    events: pd.DataFrame
    """``event, bank, start, rule, outcome, lead``. The outcome is ``caught``, ``missed``, ``open``
    or ``not_judged``; ``lead`` is the months from the first signal to the start."""

from collections.abc import Mapping
from dataclasses import dataclass, field

import pandas as pd


@dataclass(frozen=True, kw_only=True, eq=False)
class StressTestResult:
    """Rates and shares are fractions; amounts are in the unit of the positions.

    The first five fields hold every month. The rest describe the last month of the positions.
    """

    levels: pd.DataFrame
    """Months × banks: ``normal``, ``guarded``, ``elevate``, ``severe`` or ``no_data``."""
    cover: pd.DataFrame
    """Months × banks: one-month cover in the worst scenario and material currency, up to 99."""
    reasons: pd.DataFrame
    """Months × banks: why there is no level: ``missing``, ``repeated``, ``excluded``,
    ``incomplete``, ``unlisted`` or ``too_short``."""
    sizes: pd.DataFrame
    """Months × banks: the weights used, which are ``assets`` where given, else funding."""
    system: pd.DataFrame
    """``period, scenario, banks, banks_short, share_short, banks_guarded, share_guarded,
    systemic_short, share_tested, level``: each scenario that sets the levels, and "" for the worst
    of them. ``share_tested`` is the scenario's reach, by size, among the banks with a level."""
    ladder: pd.DataFrame
    """``scenario, bank, currency, bucket, counterbalancing, inflow, outflow, net, shortfall``."""
    banks: pd.DataFrame
    """``scenario, bank, currency, material, binding, funding, cover, shortfall, first_short,
    survival_days, exhausting_run_off, survivable_run``, then the second round's ``fire_sale_loss,
    interbank_withdrawn, interbank_unpaid, second_net, second_shortfall``. ``binding`` marks the
    row that gave the bank its cover. Shortfalls are the largest within a month."""
    scenarios: pd.DataFrame
    """A row for each scenario: its shocks, and who is short after each round."""
    rates: pd.DataFrame
    """``scenario, instrument, currency, side, bucket, opens, banks, amount, rate, price_loss,
    pricing, source`` and the parts ``macro, own_history, unknown``. Rates are means over the banks,
    weighted by amount; the source is that of most of the amount."""
    bank_rates: pd.DataFrame
    """``bank, scenario, instrument, currency, side, amount, rate, flow, source``: the one-month
    arithmetic behind each bank's cover."""
    exposures: pd.DataFrame
    """``lender, borrower, amount``: the loans that contagion ran over, given or estimated."""
    contagion: pd.DataFrame
    """``scenario, bank, round, called, unpaid, shortfall, source_bank, from_source, caused``, for
    the scenarios that set the levels: each bank that is hurt, or hurts another. ``round`` is 0 for
    a bank that the scenario leaves short, and NaN for one that lasts."""
    basel: pd.DataFrame
    """``scenario, bank, level_1, level_2a, level_2b, liquid_stock, outflow, inflow, net_outflow,
    ratio``: the liquidity coverage ratio of each bank whose data give Basel's classes."""
    coefficients: pd.DataFrame
    """``instrument, currency, horizon, variable, lag, coefficient, std_error, p_value``. The
    variable ``amount`` is the instrument's own growth."""
    regressions: pd.DataFrame
    """Each regression's status, sample, fit, and its residual's share of variance and tail."""
    significant_lags: pd.DataFrame
    """The paper's Tables 3 and 4."""
    significant_counts: pd.DataFrame
    """The paper's Tables 1 and 2, with the counts expected by chance."""
    signs: pd.DataFrame
    """``instrument, currency, variable, slope, wrong_sign`` for the projected regressions."""
    unlisted: tuple[str, ...]
    """Instruments in the positions that the catalogue lacks, and that are left out."""
    idle_shocks: Mapping[str, tuple[str, ...]] = field(default_factory=dict)
    """Scenarios that were not run, each with the series that it shocks to no effect."""

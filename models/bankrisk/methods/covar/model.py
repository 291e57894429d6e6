"""CoVaR from prices to levels."""

import numpy as np
import pandas as pd

from bankrisk._kernels import on_all_cores
from bankrisk.arrays import Array
from bankrisk.errors import NotEstimableError
from bankrisk.methods.covar.backtest import backtest
from bankrisk.methods.covar.dates import Calendar, as_of
from bankrisk.methods.covar.equations import SYSTEM, Equations, value_at_risk
from bankrisk.methods.covar.frames import dated, positive
from bankrisk.methods.covar.history import history
from bankrisk.methods.covar.inference import inference
from bankrisk.methods.covar.levels import monthly_levels
from bankrisk.methods.covar.linkages import linkages
from bankrisk.methods.covar.options import CovarOptions
from bankrisk.methods.covar.prices import USABLE, screen
from bankrisk.methods.covar.result import CovarResult
from bankrisk.methods.covar.sample import default_sample, paper_sample
from bankrisk.methods.covar.system import SIZE_DAYS, Sizes
from bankrisk.methods.covar.tables import ranking_table, weekly_table


def covar(
    prices: pd.DataFrame,
    *,
    market_cap: pd.DataFrame | None = None,
    assets: pd.DataFrame | None = None,
    equity: pd.DataFrame | None = None,
    state: pd.DataFrame | None = None,
    until: str | pd.Period | None = None,
    options: CovarOptions | None = None,
) -> CovarResult:
    """Each listed bank's VaR, what its distress adds to the system's, and their levels.

    ``prices`` (daily or weekly), ``market_cap`` and the book values ``assets`` and ``equity`` are
    dates × banks, matched by column name. A bank with no price is followed by its capitalisation.
    ``state`` is dates × variables, at any mix of frequencies, dated when each became known.
    ``until`` is the last month, by default that of the last price; later rows are ignored.

    A bank that cannot be estimated has a status that says why. Raises ``NotEstimableError`` only
    if there are no prices at all.
    """
    options = options or CovarOptions()
    month = None if until is None else pd.Period(until, "M")
    price, cap = positive(prices, "prices", month).align(positive(market_cap, "market_cap", month))
    quoted = price.notna() | cap.notna()
    if not quoted.any(axis=None):
        raise NotEstimableError("there is no positive price")
    banks = quoted.columns[quoted.any()].sort_values()
    price, cap = (frame.loc[quoted.any(axis=1), banks] for frame in (price, cap))
    month = month or price.index[-1].to_period("M")
    calendar = Calendar.spanning(price.index[0], month)
    books = positive(assets, "assets", month).reindex(columns=banks)
    sizes, state = Sizes({"market_cap": cap, "assets": books}), dated(state, "state", month)
    screened = screen(price, cap, calendar, options)

    windows, fit_of_month = calendar.refits(options.refit_months)
    fit_of_week = fit_of_month[calendar.month_of(calendar.fridays)]
    if options.method == "paper":
        equity = dated(equity, "equity", month).reindex(columns=banks)
        sample = paper_sample(screened, sizes, equity, state, calendar, options)
        quantile = options.tail_quantile
        latest = Equations(sample, np.ones((1, len(calendar.fridays))), options)
        main = tail = history(
            latest, quantile, [None] * len(banks), 0 * fit_of_week, 0 * fit_of_month
        )
        # In sample, a fitted quantile is breached at its own rate whatever the model is worth.
        forecasts = {quantile: _out_of_sample(Equations(sample, windows, options), fit_of_week)}
    else:
        sample = default_sample(screened, sizes, state, calendar, options)
        quantile = options.quantile
        refits, latest = (Equations(sample, rows, options) for rows in (windows, windows[-1:]))
        medians = on_all_cores(refits.median, range(len(banks)))
        main = history(refits, quantile, medians, fit_of_week, fit_of_month)
        tail = history(refits, options.tail_quantile, medians, fit_of_week, fit_of_month)
        forecasts = {
            level: np.column_stack([each.weeks.var, each.system_var])
            for level, each in ((quantile, main), (options.tail_quantile, tail))
        }

    system, monthly = monthly_levels(sample, main.months, calendar, options)
    # The paper ranks all that it could estimate; a live ranking, those that trade now.
    current = options.method == "paper" or sample.status.iloc[-1].isin(USABLE).to_numpy()
    ranked = pd.Series(range(len(banks)), banks)[current & ~np.isnan(main.summary.delta_covar[0])]
    bounds, coefficients = inference(latest, ranked, quantile)
    last_cap = as_of(cap, calendar.month_ends[-1:], SIZE_DAYS).iloc[0]
    pair_covar, pair_delta_covar, pair_ratio = linkages(latest, ranked, quantile)
    weekly_system = {
        "date": calendar.fridays,
        "return": sample.system,
        "var": main.system_var,
        "var_tail": tail.system_var,
    }
    return CovarResult(
        weekly=weekly_table(sample, main, tail, calendar),
        weekly_system=pd.DataFrame(weekly_system),
        system=system,
        banks=monthly,
        ranking=ranking_table(main, tail, ranked, bounds, last_cap),
        coefficients=coefficients,
        pair_covar=pair_covar,
        pair_delta_covar=pair_delta_covar,
        pair_ratio=pair_ratio,
        backtest=backtest(
            [*banks, ""], np.column_stack([sample.returns, sample.system]), forecasts
        ),
        price_events=screened.events,
        returns_of=sample.returns_of,
        state_variables=tuple(dict.fromkeys(name for name, _ in sample.variables[1:])),
    )


def _out_of_sample(refits: Equations, fit_of_week: np.ndarray) -> Array:
    """The paper's VaR of each bank and then the system, from the weeks before each refit."""

    def forecast(bank: int) -> Array:
        params = refits.var(bank, refits.options.tail_quantile)
        return value_at_risk(refits.sample.weeks, bank, params[fit_of_week])

    return np.column_stack(on_all_cores(forecast, [*range(refits.sample.status.shape[1]), SYSTEM]))

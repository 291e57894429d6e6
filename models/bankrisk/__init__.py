"""Five bank-liquidity models as a pure library: frames in, frozen results out.

Only the names in ``__all__`` are public. Each loads on first use, because numba and statsmodels
take seconds to import.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bankrisk._bank_runs import (
        BankRunsOptions,
        BankRunsResult,
        bank_runs,
        switching_autoregression,
    )
    from bankrisk._covar import CovarOptions, CovarResult, covar, quantile_regression
    from bankrisk._early_warning import (
        EarlyWarningOptions,
        EarlyWarningResult,
        early_warning,
        one_sided_hp,
    )
    from bankrisk._errors import NotEstimableError
    from bankrisk._payment_index import PaymentIndexOptions, PaymentIndexResult, payment_index
    from bankrisk._stress_test import (
        StressScenario,
        StressTestOptions,
        StressTestResult,
        stress_test,
    )

_HOMES = {
    "EarlyWarningOptions": "_early_warning",
    "EarlyWarningResult": "_early_warning",
    "early_warning": "_early_warning",
    "one_sided_hp": "_early_warning",
    "StressScenario": "_stress_test",
    "StressTestOptions": "_stress_test",
    "StressTestResult": "_stress_test",
    "stress_test": "_stress_test",
    "BankRunsOptions": "_bank_runs",
    "BankRunsResult": "_bank_runs",
    "bank_runs": "_bank_runs",
    "switching_autoregression": "_bank_runs",
    "PaymentIndexOptions": "_payment_index",
    "PaymentIndexResult": "_payment_index",
    "payment_index": "_payment_index",
    "CovarOptions": "_covar",
    "CovarResult": "_covar",
    "covar": "_covar",
    "quantile_regression": "_covar",
    "NotEstimableError": "_errors",
}

__all__ = [
    "BankRunsOptions",
    "BankRunsResult",
    "CovarOptions",
    "CovarResult",
    "EarlyWarningOptions",
    "EarlyWarningResult",
    "NotEstimableError",
    "PaymentIndexOptions",
    "PaymentIndexResult",
    "StressScenario",
    "StressTestOptions",
    "StressTestResult",
    "bank_runs",
    "covar",
    "early_warning",
    "one_sided_hp",
    "payment_index",
    "quantile_regression",
    "stress_test",
    "switching_autoregression",
]


def __getattr__(name: str) -> Any:
    if name not in _HOMES:
        raise AttributeError(f"module 'bankrisk' has no attribute {name!r}")
    return getattr(import_module(f"bankrisk.{_HOMES[name]}"), name)


def __dir__() -> list[str]:
    return list(__all__)

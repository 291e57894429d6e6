"""Five bank-liquidity models as a pure library: frames in, frozen results out.

Only the names in ``__all__`` are public. Each loads on first use, because numba and statsmodels
take seconds to import.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bankrisk._bank_runs.detection import bank_runs
    from bankrisk._bank_runs.options import BankRunsOptions
    from bankrisk._bank_runs.result import BankRunsResult
    from bankrisk._bank_runs.switching import switching_autoregression
    from bankrisk._covar.model import covar
    from bankrisk._covar.options import CovarOptions
    from bankrisk._covar.quantile import quantile_regression
    from bankrisk._covar.result import CovarResult
    from bankrisk._early_warning.model import EarlyWarningResult, early_warning
    from bankrisk._early_warning.options import EarlyWarningOptions
    from bankrisk._early_warning.trends import one_sided_hp
    from bankrisk._errors import NotEstimableError
    from bankrisk._payment_index.model import PaymentIndexResult, payment_index
    from bankrisk._payment_index.options import PaymentIndexOptions
    from bankrisk._stress_test.model import stress_test
    from bankrisk._stress_test.options import StressScenario, StressTestOptions
    from bankrisk._stress_test.result import StressTestResult

_HOMES = {
    "EarlyWarningResult": "_early_warning.model",
    "early_warning": "_early_warning.model",
    "EarlyWarningOptions": "_early_warning.options",
    "one_sided_hp": "_early_warning.trends",
    "stress_test": "_stress_test.model",
    "StressScenario": "_stress_test.options",
    "StressTestOptions": "_stress_test.options",
    "StressTestResult": "_stress_test.result",
    "bank_runs": "_bank_runs.detection",
    "BankRunsOptions": "_bank_runs.options",
    "BankRunsResult": "_bank_runs.result",
    "switching_autoregression": "_bank_runs.switching",
    "PaymentIndexResult": "_payment_index.model",
    "payment_index": "_payment_index.model",
    "PaymentIndexOptions": "_payment_index.options",
    "covar": "_covar.model",
    "CovarOptions": "_covar.options",
    "quantile_regression": "_covar.quantile",
    "CovarResult": "_covar.result",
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

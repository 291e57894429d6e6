"""Six bank-liquidity models as a pure library: frames in, frozen results out.

Only the names in ``__all__`` are public. Each loads on first use, because numba and statsmodels
take seconds to import.
"""

from importlib import import_module
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from bankrisk.errors import NotEstimableError
    from bankrisk.methods.bank_runs.detection import bank_runs
    from bankrisk.methods.bank_runs.options import BankRunsOptions
    from bankrisk.methods.bank_runs.result import BankRunsResult
    from bankrisk.methods.bank_runs.switching import switching_autoregression
    from bankrisk.methods.covar.model import covar
    from bankrisk.methods.covar.options import CovarOptions
    from bankrisk.methods.covar.quantile import quantile_regression
    from bankrisk.methods.covar.result import CovarResult
    from bankrisk.methods.early_warning.model import EarlyWarningResult, early_warning
    from bankrisk.methods.early_warning.options import EarlyWarningOptions
    from bankrisk.methods.early_warning.trends import one_sided_hp
    from bankrisk.methods.fragility.model import FragilityResult, fragility
    from bankrisk.methods.fragility.options import FragilityOptions
    from bankrisk.methods.payment_index.model import PaymentIndexResult, payment_index
    from bankrisk.methods.payment_index.options import PaymentIndexOptions
    from bankrisk.methods.stress_test.model import stress_test
    from bankrisk.methods.stress_test.options import StressScenario, StressTestOptions
    from bankrisk.methods.stress_test.result import StressTestResult

_HOMES = {
    "EarlyWarningResult": "methods.early_warning.model",
    "early_warning": "methods.early_warning.model",
    "EarlyWarningOptions": "methods.early_warning.options",
    "one_sided_hp": "methods.early_warning.trends",
    "stress_test": "methods.stress_test.model",
    "StressScenario": "methods.stress_test.options",
    "StressTestOptions": "methods.stress_test.options",
    "StressTestResult": "methods.stress_test.result",
    "bank_runs": "methods.bank_runs.detection",
    "BankRunsOptions": "methods.bank_runs.options",
    "BankRunsResult": "methods.bank_runs.result",
    "switching_autoregression": "methods.bank_runs.switching",
    "FragilityOptions": "methods.fragility.options",
    "FragilityResult": "methods.fragility.model",
    "fragility": "methods.fragility.model",
    "PaymentIndexResult": "methods.payment_index.model",
    "payment_index": "methods.payment_index.model",
    "PaymentIndexOptions": "methods.payment_index.options",
    "covar": "methods.covar.model",
    "CovarOptions": "methods.covar.options",
    "quantile_regression": "methods.covar.quantile",
    "CovarResult": "methods.covar.result",
    "NotEstimableError": "errors",
}

__all__ = [
    "BankRunsOptions",
    "BankRunsResult",
    "CovarOptions",
    "CovarResult",
    "EarlyWarningOptions",
    "EarlyWarningResult",
    "FragilityOptions",
    "FragilityResult",
    "NotEstimableError",
    "PaymentIndexOptions",
    "PaymentIndexResult",
    "StressScenario",
    "StressTestOptions",
    "StressTestResult",
    "bank_runs",
    "covar",
    "early_warning",
    "fragility",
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

"""The models that an edition runs, in the bulletin's order."""

from importlib import import_module
from importlib.util import find_spec

from reporter.analysis.result import Model

MODELS: dict[str, Model] = {}
for _name in ("early_warning", "stress_test", "bank_runs", "payment_index", "covar"):
    if find_spec(f"reporter.analysis.{_name}"):
        _module = import_module(f"reporter.analysis.{_name}")
        if hasattr(_module, "MODEL"):
            MODELS[_name] = _module.MODEL

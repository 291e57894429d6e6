"""The models that an edition runs, in the bulletin's order."""

from reporter.analysis import bank_runs, covar, early_warning, payment_index, stress_test
from reporter.analysis.result import Model

MODELS: dict[str, Model] = {
    adapter.MODEL.name: adapter.MODEL
    for adapter in (early_warning, stress_test, bank_runs, payment_index, covar)
}

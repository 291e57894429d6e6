"""The models that an edition runs, in the bulletin's order."""

from dataclasses import replace

from reporter.analysis.bank_runs.declaration import MODEL as BANK_RUNS
from reporter.analysis.covar.declaration import MODEL as COVAR
from reporter.analysis.declaration import Model
from reporter.analysis.early_warning.declaration import MODEL as EARLY_WARNING
from reporter.analysis.fragility.declaration import MODEL as FRAGILITY
from reporter.analysis.indicators.declaration import MODEL as INDICATORS
from reporter.analysis.payment_index.declaration import MODEL as PAYMENT_INDEX
from reporter.analysis.stress_test.declaration import MODEL as STRESS_TEST
from reporter.settings import Settings, add_section, remove_section

MODELS: dict[str, Model] = {
    model.name: model
    for model in (
        EARLY_WARNING,
        FRAGILITY,
        STRESS_TEST,
        BANK_RUNS,
        PAYMENT_INDEX,
        COVAR,
        INDICATORS,
    )
}


def models_for(settings: Settings) -> dict[str, Model]:
    """Those that are on, as the settings make them."""
    rules = settings.levels
    return {
        name: replace(
            model,
            bank_ceiling=rules.bank_ceilings.get(name, model.bank_ceiling),
            overall_ceiling=rules.overall_ceilings.get(name, model.overall_ceiling),
        )
        for name, declared in MODELS.items()
        if (model := declared.configure(declared, settings))
    }


def add_model(model: Model) -> None:
    """Run it after the others, with its section in the settings. Load the settings afterwards."""
    add_section(model.name, model.settings)
    MODELS[model.name] = model


def remove_model(name: str) -> None:
    """Undo ``add_model``."""
    remove_section(name)
    del MODELS[name]

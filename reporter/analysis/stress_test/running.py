"""Hand the library a source, with the scenarios that fit its instruments."""

from dataclasses import dataclass, replace

from bankrisk import StressScenario, StressTestResult, stress_test
from bankrisk.methods.stress_test.catalogue import SIDES
from reporter.analysis.inputs import Inputs
from reporter.analysis.stress_test.scenarios import options_of
from reporter.analysis.stress_test.sources import Source, capital_ratios, macro_series


@dataclass(frozen=True)
class Tested:
    source: Source
    result: StressTestResult


def unknown_instruments(scenario: StressScenario, source: Source) -> list[str]:
    return sorted(set(scenario.rates) - {*source.instruments["instrument"], *SIDES})


def unknown_banks(scenario: StressScenario, inputs: Inputs) -> list[str]:
    return sorted(set(scenario.bank_car) - set(inputs.register.codes))


def apply_scenarios(inputs: Inputs, source: Source, scenarios: list[StressScenario]) -> Tested:
    """Rates for instruments that the source lacks are passed over; the caller must say so."""
    fitting = []
    for scenario in scenarios:
        unknown = unknown_instruments(scenario, source)
        rates = {name: rate for name, rate in scenario.rates.items() if name not in unknown}
        fitting.append(replace(scenario, rates=rates))
    result = stress_test(
        source.positions,
        source.instruments,
        macro=macro_series(inputs),
        capital=capital_ratios(inputs),
        assets=inputs.weights,
        systemic=inputs.register.systemic(),
        groups=inputs.register.groups(),
        exclude=inputs.repeated | ~inputs.is_open,
        options=options_of(inputs.settings.stress_test, fitting),
    )
    return Tested(source, result)

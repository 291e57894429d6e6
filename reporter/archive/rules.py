"""How a stored edition keeps its own level rules when a later release changes them.

Every new or changed rule is a setting. ``reporter.toml`` gets today's defaults; an older snapshot
is filled in, as it loads, with the values that give its own release's behaviour.
"""

from collections.abc import Mapping
from typing import Any

from reporter.archive.formats import newer_format

EARLIER_RULES: dict[int, dict[str, Any]] = {
    1: {
        "levels.bank_ceilings": {
            "early_warning": "guarded",
            "stress_test": "severe",
            "covar": "guarded",
        },
        "levels.overall_ceilings": {"early_warning": "elevate", "stress_test": "severe"},
        "data.set_aside": False,
        "levels.by_role": False,
        "levels.returns_stand": False,
        "report.bank_pages": 8,
        "fragility.enabled": False,
        "bank_runs.grade_falls": False,
        "bank_runs.full_reliance": 0.0,
        "bank_runs.drains": False,
        "bank_runs.paper_signal": "volatile",
        "early_warning.inverse_nsfr_mu": None,
        "stress_test.contagion": False,
        "stress_test.basel_caps": False,
        "stress_test.crisis": False,
        "stress_test.level_scenarios": ["idiosyncratic", "market_wide", "macro"],
        "stress_test.short_on_any_day": False,
        "stress_test.event_rates": False,
        "stress_test.refuse_idle_shocks": False,
    }
}
"""For each earlier version of the rules, from 1, what the next version changed: dotted settings
with their values until then, as JSON."""

Tree = dict[str, Any]
"""Settings as nested JSON."""
ABSENT = object()


def current_rules() -> int:
    return len(EARLIER_RULES) + 1


def earlier_values(rules: int) -> dict[str, Any]:
    """The settings whose defaults were not today's in that version of the rules."""
    if rules > current_rules():
        raise newer_format("The snapshot's set of rules", rules, current_rules())
    values: dict[str, Any] = {}
    for version in range(rules, current_rules()):
        values = EARLIER_RULES[version] | values
    return values


def filled_in(stored: Tree, rules: int) -> Tree:
    """A stored value always stands: only a setting that did not yet exist is added."""
    for name, value in earlier_values(rules).items():
        if value_at(stored, name) is ABSENT:
            stored = with_value(stored, name, value)
    return stored


def value_at(tree: Mapping[str, Any], name: str) -> Any:
    key, _, rest = name.partition(".")
    return value_at(tree.get(key, {}), rest) if rest else tree.get(key, ABSENT)


def with_value(tree: Tree, name: str, value: object) -> Tree:
    """A copy. ``ABSENT`` removes the setting, and any table that this leaves empty."""
    key, _, rest = name.partition(".")
    if rest:
        value = with_value(tree.get(key, {}), rest, value) or ABSENT
    return {k: item for k, item in (tree | {key: value}).items() if item is not ABSENT}

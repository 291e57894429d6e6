"""What a model's ``calibration.propose(inputs)`` hands to ``reporter calibrate``."""

from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any


@dataclass(frozen=True)
class Proposed:
    """One setting. With no ``value``, the evidence says why it should stay as it is."""

    key: tuple[str, ...]
    """Its place under the model's section, such as ``("weights",)``."""
    value: Any = None
    """Plain str, bool, int or float, or a list of them."""
    evidence: tuple[str, ...] = ()
    """English sentences, printed as comments above it."""


@dataclass(frozen=True)
class Proposal:
    """A model whose inputs are absent returns ``None`` instead."""

    section: str
    """The model's name, which is its table in ``reporter.toml``."""
    settings: tuple[Proposed, ...] = ()
    notes: tuple[str, ...] = ()
    """English sentences on the sample and its limits, printed first."""
    figures: Mapping[str, Any] = field(default_factory=dict)
    """The evidence as plain JSON, for ``--json``; ``None`` in place of NaN."""

from collections.abc import Mapping


class NotEstimableError(ValueError):
    """The data cannot support the fit: too short, constant, collinear or not finite."""


def require(rules: Mapping[str, object]) -> None:
    """Refuse options that break any of the rules, naming every one that they break."""
    if broken := [rule for rule, holds in rules.items() if not holds]:
        raise ValueError("; ".join(broken))

"""The liquidity stress test, as the edition sees it."""

from reporter.analysis.stress_test.adapter import MODEL

__all__ = ["MODEL"]

"""The macroprudential liquidity stress test (Taruna, Harun and Nattan 2020)."""

from bankrisk._stress_test.model import stress_test
from bankrisk._stress_test.options import StressScenario, StressTestOptions
from bankrisk._stress_test.result import StressTestResult

__all__ = ["StressScenario", "StressTestOptions", "StressTestResult", "stress_test"]

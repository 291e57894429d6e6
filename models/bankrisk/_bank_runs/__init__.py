"""Bank runs as a change of regime in deposit growth (Simorangkir 2012)."""

from bankrisk._bank_runs.detection import bank_runs
from bankrisk._bank_runs.options import BankRunsOptions
from bankrisk._bank_runs.result import BankRunsResult
from bankrisk._bank_runs.switching import switching_autoregression

__all__ = ["BankRunsOptions", "BankRunsResult", "bank_runs", "switching_autoregression"]

"""A log of single payments, reduced to the small daily and monthly tables that models read."""

from reporter.intake.payment_log.reduce import reduce_logs

__all__ = ["reduce_logs"]

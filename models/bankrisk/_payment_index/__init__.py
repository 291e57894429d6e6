"""The payment-system liquidity index (Himsar 2018)."""

from bankrisk._payment_index.model import PaymentIndexResult, payment_index
from bankrisk._payment_index.options import PaymentIndexOptions

__all__ = ["PaymentIndexOptions", "PaymentIndexResult", "payment_index"]

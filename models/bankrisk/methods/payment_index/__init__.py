"""The payment-system liquidity index (Himsar 2018)."""

"""The macroprudential liquidity stress test (Taruna, Harun and Nattan 2020)."""

"""Early-warning indicators of bank liquidity risk (Surjaningsih, Yumanita and Deriantino 2014)."""

"""Bank runs as a change of regime in deposit growth (Simorangkir 2012)."""

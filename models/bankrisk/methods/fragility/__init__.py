"""Whether a bank looks like those that have failed (Correia, Luck and Verner; Jiang et al.)."""

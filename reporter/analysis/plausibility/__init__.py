"""Which figures the models may believe, and what the edition must say of the rest."""

"""CoVaR: what the stock market says that one bank's distress would cost the rest."""

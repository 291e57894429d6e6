"""CoVaR: what one bank's distress adds to the system's risk (Malale and Chalid 2014)."""

class NotEstimableError(ValueError):
    """The data cannot support the fit: too short, constant, collinear or not finite."""

"""One package for each method. The service imports from them; programs should not.

Nothing here is promised from one release to the next: only ``bankrisk.__all__`` is.
"""

"""One module for each page. Every route names, with ``needs``, the least role that may use it."""

"""The browser console, over the same functions as the command line."""

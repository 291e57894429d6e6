"""The few functions behind the command line, the scheduler and the console."""

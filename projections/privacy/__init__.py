"""A day's log, and what is hidden in it."""

"""From a routine to a plan that can be replayed."""

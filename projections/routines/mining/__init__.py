"""Finding the tasks that recur."""

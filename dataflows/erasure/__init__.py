"""All that destroys history. Queries and catching up cannot import it: a run erases only if it is handed an eraser."""

"""The paper's evaluation, on the user's own capture: `dayfold stats` and `dayfold qa`."""

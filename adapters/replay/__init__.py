"""Running a plan in the user's Chromium, with no model."""

"""Answers as text. Captured text stays text in each format."""

"""Wiring, catching up and every write to a store."""

"""Dayfold: local, deterministic memory of what a person did on their computer."""

__version__ = "0.1.0"

"""Seeded, invented capture in screenpipe's layout, shaped like the paper's corpus."""

from .corpus import Corpus, PlantedRoutine, simulate

__all__ = ["Corpus", "PlantedRoutine", "simulate"]

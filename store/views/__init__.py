"""The list of views. Writing, dropping, erasing, scrubbing, backups, `verify` and `certify` all follow it."""

from . import search, spans, steps, totals

VIEWS = [spans.VIEW, totals.VIEW, search.VIEW, steps.VIEW]

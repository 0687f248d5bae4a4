"""Adding a record and editing one often go through the same form. They are two tasks all the same."""

from collections import Counter, defaultdict
from collections.abc import Hashable, Sequence

from ...recognise.element_context import decode_context
from .census import MIN_RUNS, Span
from .moves import Move
from .names import takes_text, verb_in


def by_purpose(moves: Sequence[Move], runs: list[Span]) -> list[list[Span]]:
    """The runs of each task that they hold. A purpose with too few runs is left out, rather than mixed in."""
    ends = {run: _opener_and_closer(moves[run[0] : run[1] + 1]) for run in runs}
    known = {run: pair for run, pair in ends.items() if pair}
    # The last card of a list is not seen as a row, so a name that picks a record in one run does so in all.
    picking = {opener.name for opener, _ in known.values() if _picks_record(opener)}
    signs: list[dict[Span, Hashable]] = [
        {run: opener.name in picking for run, (opener, _) in known.items()},
        {
            run: verb
            for run, (opener, _) in known.items()
            if (verb := verb_in(opener.name)) and opener.name not in picking
        },
        _by_both_names(known),
    ]
    for purposes in signs:
        groups: defaultdict[Hashable, list[Span]] = defaultdict(list)
        for run, purpose in purposes.items():
            groups[purpose].append(run)
        # Those that pick nothing must do so by one control: a record's own name is no sign of another purpose.
        if False in groups and len({known[run][0].name for run in groups[False]}) > 1:
            continue
        if sum(len(own) > 1 for own in groups.values()) > 1 and 2 * len(purposes) > len(runs):
            return [own for own in groups.values() if len(own) >= MIN_RUNS] or [runs]
    return [runs]


def _opener_and_closer(run: Sequence[Move]) -> tuple[Move, Move] | None:
    """The last click before anything is filled in, and the run's last move."""
    first = next((index for index, move in enumerate(run) if move.has_input), 0)
    clicks = [move for move in run[:first] if move.actions and not (move.role and takes_text(move.role))]
    return (clicks[-1], run[-1]) if clicks else None


def _picks_record(move: Move) -> bool:
    context = decode_context(move.actions[0].context)
    return "{id}" in context.link or (bool(context.row or context.row_from or context.name_from) and not context.link)


def _by_both_names(ends: dict[Span, tuple[Move, Move]]) -> dict[Span, Hashable]:
    """Where each way in has its own way out, as New has Create and Open has Save."""
    pairs = {run: (opener.name, closer.name) for run, (opener, closer) in ends.items()}
    usual = [pair for pair, count in Counter(pairs.values()).items() if count >= MIN_RUNS and all(pair)]
    is_one_to_one = all(len(set(names)) == len(usual) for names in zip(*usual, strict=True))
    return {run: pair for run, pair in pairs.items() if pair in usual} if is_one_to_one else {}

"""One frame's input as an ordered script."""

from collections.abc import Callable, Iterable, Mapping, Sequence

from ...events.model import Action
from ...events.text import normalize
from ..fold.frames import Frame, with_interruptions
from ..recognise.apps import same_app
from .document import Json


def actions_in(frame: Frame, actions: Iterable[Action], *, interruptions: bool = True) -> list[Action]:
    """The actions whose snapshot lies in the frame."""
    return [
        action
        for action in actions
        if action.monitor == frame.monitor
        and frame.key <= (action.snapshot_time, action.snapshot_id)
        and action.snapshot_time <= frame.end
        and any(
            same_app(action.view.app, each.app)
            and action.view.site == each.site
            and each.start <= action.snapshot_time <= each.end
            for each in (with_interruptions([frame]) if interruptions else [frame])
        )
    ]


def script_of(
    frame: Frame, actions: Sequence[Action], clock: Callable[[int], str], texts: Mapping[Action, str]
) -> list[Json]:
    """A step names its app when that is not the frame's, and its URL when that has changed."""
    steps: list[Json] = []
    url = ""
    previous: Action | None = None
    for action in actions:
        op = "type" if action.op == "text" else action.op
        goes_on = previous and (previous.op, previous.view) == (action.op, action.view)
        if goes_on and (op == "type" or (op == "key" and steps[-1].get("key", "") == action.key)):
            step = steps[-1]
        else:
            step: Json = {"n": len(steps) + 1, "t": clock(action.time), "op": op}
            if not same_app(action.view.app, frame.app):
                step["app"] = action.view.app
            if action.view.url and action.view.url != url:
                step["url"] = url = action.view.url
            if action.label:
                step["target"] = action.label
            if action.role:
                step["role"] = action.role.removeprefix("AX")
            if action.op == "key" and action.key:
                step["key"] = action.key
            if action.op == "click":
                step["resolution"] = action.resolution or "unresolved"
            step |= {"distance_ms": action.distance_ms, "event_id": action.id}
            steps.append(step)
        if action.op == "key":
            step["count"] = step.get("count", 0) + 1
        elif action.op != "click":
            step["chars"] = step.get("chars", 0) + action.chars
        if action in texts:
            step["text"] = step.get("text", "") + texts[action]
        previous = action
    return steps


def best_match(candidates: Iterable[tuple[Frame, Sequence[Action]]], terms: Sequence[str]) -> Frame | None:
    """The frame with input that holds the most terms, and at least half; then the most clicks, then the latest."""
    best: tuple[tuple[int, int, int], Frame] | None = None
    for frame, actions in candidates:
        words = [frame.app, frame.site, *(f"{stats.title} {stats.kind} {stats.entity}" for stats in frame.titles)]
        text = normalize("\n".join([*words, *(f"{action.label} {action.view.url}" for action in actions)]))
        rank = (
            sum(term in text for term in terms),
            sum(action.op == "click" for action in actions),
            frame.start,
        )
        if actions and 2 * rank[0] >= len(terms) and (best is None or rank > best[0]):
            best = (rank, frame)
    return best[1] if best else None

"""A routine's name: what it does, and where."""

import re
from collections import Counter
from collections.abc import Callable, Sequence

from ....events.model import View
from ....events.text import clip, normalize
from ...recognise.element_context import decode_context
from ...subjects.model import Subject
from .consensus import INPUTS, Step, commonest
from .names import is_closing, is_return, verb_in

Classify = Callable[[View], Subject]

_PARTS = re.compile(r"\s+[|·•»›>/:–—-]\s+|:\s+")  # noqa: RUF001
# Scripts that put no space between words.
_UNSPACED = re.compile(r"[\u2e80-\u9fff\u0e00-\u0e7f]{3}")
_LONGEST = 40
# The share of the runs that must have seen a part of a title.
_STEADY = 0.7


def name_of(steps: Sequence[Step], classify: Classify) -> str:
    return names_of([steps], classify)[0]


def names_of(routines: Sequence[Sequence[Step]], classify: Classify) -> list[str]:
    """Routines that would have the same name each add a step that the others lack."""
    names = [_name(steps, classify) for steps in routines]
    alike = Counter(names)
    holders = Counter(
        (name, target)
        for name, steps in zip(names, routines, strict=True)
        for target in {step.target for step in steps}
    )
    for index, (name, steps) in enumerate(zip(list(names), routines, strict=True)):
        own = [step for step in _named(steps) if holders[name, step.target] == 1]
        if alike[name] > 1 and own:
            names[index] = f"{name} ({_label(own[-1])})"
    return names


def subject_of(step: Step, classify: Classify) -> tuple[str, str]:
    """What the step's page is about, less the parts that differ from run to run, and the name of its site."""
    views = [own[0].view for own in step.actions.values()]
    # A snapshot from just after a click may show the page that it led to.
    timely = [own[0].view for own in step.actions.values() if own[0].snapshot_time <= own[0].time]
    subjects = [classify(view) for view in timely or views if view.app == step.app]
    parts = Counter(part for subject in subjects for part in dict.fromkeys(_PARTS.split(subject.name)))
    steady = [part for part, count in parts.items() if part and count >= _STEADY * len(subjects)]
    site = commonest(subject.site_name for subject in subjects) if subjects else ""
    if not site and len(steady) > 1:
        site = steady.pop()
    return ": ".join(steady), site or step.site or step.app


def _is_everywhere(subject: str, steps: Sequence[Step], classify: Classify) -> bool:
    """Whether several pages all have this title, which then names the site."""
    pages = {step.url_template: step for step in steps if step.url_template}
    return len(pages) > 2 and all(subject_of(step, classify)[0] == subject for step in pages.values())


def _named(steps: Sequence[Step]) -> list[Step]:
    usual = [step for step in steps if not step.optional] or steps
    return [step for step in usual if step.target and step.target != f"{{{step.variable}}}"]


def _label(step: Step) -> str:
    return clip(step.target.strip(" :*：") or step.target, 30)  # noqa: RUF001


def _parts(step: Step) -> list[str]:
    """Those of its page's title that nearly every run saw, without the browser's name."""
    views = [own[0].view for own in step.actions.values() if own[0].view.app == step.app]
    counts = Counter(part for view in views for part in dict.fromkeys(_PARTS.split(view.title)))
    return [
        part for part, count in counts.items() if count >= _STEADY * len(views) and step.app.split()[-1] not in part
    ]


def _brand(steps: Sequence[Step], main: Step) -> str:
    """Of the parts that all the site's titles share, the one that reads most like a name. Empty if none does."""
    titles = [_parts(step) for step in steps if step.site and step.site == main.site and step.actions]
    shared = [part for part in (titles or [[]])[0] if all(part in own for own in titles) and not verb_in(part)]
    names = [part for part in shared if all(word[:1].isupper() for word in part.split())]
    return max(reversed(names), key=lambda part: len(part.split()), default="") if len(shared) > 1 else ""


def _own_words(steps: Sequence[Step], main: Step, subject: str, last: Step | None) -> str:
    """What the page itself calls the task: a phrase such as "Add a bill" on its form, its title or a button."""
    contexts = [decode_context(own[0].context) for own in main.actions.values()]
    form = [commonest(getattr(each, part) for each in contexts) for part in ("dialog", "group")] if contexts else []
    openers = [
        step.target for step in _named(steps[: steps.index(main)]) if step.op == "click" and step.role != main.role
    ]
    ending = [last.target] if last else []
    for phrase in (*form, *subject.split(": "), *openers[-1:], *ending, main.target):
        words = re.findall(r"[^\W_]+", phrase)
        if len(words) > 1 and verb_in(phrase) and "{" not in phrase:
            return phrase.strip(" _()\"':*+")
    # A bare verb takes the page's title for its object, or else the form's first field.
    verb = next((each for each in (*openers[-1:], *ending) if verb_in(each) and "{" not in each), "")
    if not (verb and " " not in subject and main.op in INPUTS and main.target):
        return ""
    return f"{verb.strip(' +').capitalize()} {subject if subject and not verb_in(subject) else _label(main)}"


def _name(steps: Sequence[Step], classify: Classify) -> str:
    named = _named(steps)
    inputs = [step for step in steps if step.op in INPUTS]
    inputs = [step for step in inputs if not step.optional] or inputs
    clicks = [step for step in named if step.op == "click"]
    closing = [step for step in clicks if is_closing(step.role, step.target)]
    # The work is done on the last page that is filled in; a login comes before it.
    main = inputs[-1] if inputs else (closing or named or steps)[-1]
    page = (main.app, main.url_template)
    main = next(step for step in inputs or [main] if (step.app, step.url_template) == page)
    subject, site = subject_of(main, classify)
    if _is_everywhere(subject, steps, classify):
        site = subject if site in (main.site, main.app) else site
        # The link that led to the page, and that its address repeats, names it.
        path = normalize(main.url_template.partition("/")[2] + main.url_template.partition("#")[2]).split("/")
        subject = next((step.target for step in clicks if normalize(step.target) in path), "")
    after = steps[max((index for index, step in enumerate(steps) if step.op in INPUTS), default=-1) + 1 :]
    endings = [step for step in _named(after) if step.op == "click" and not step.optional] if after else []
    last = next(reversed(closing or [step for step in endings if not is_return(step.target)] or endings), None)
    then = f", then {_label(last)}" if last else ""
    site = _brand(steps, main) or site
    is_telling = (" " in subject or _UNSPACED.search(subject)) and normalize(subject) != normalize(site)
    origins = [step.site or step.app for step in steps if step.op == "copy" and not step.optional]
    origins = [origin for origin in origins if origin != (main.site or main.app)]
    if origins and inputs:
        if is_telling:
            return f"{clip(subject, _LONGEST)} from {commonest(origins)}, in {site}"
        return f"Copy from {commonest(origins)} into {site}{then}"
    if phrase := _own_words(steps, main, subject * (normalize(subject) != normalize(site)), last):
        return f"{clip(phrase, _LONGEST)}, in {site}"
    if is_telling:
        # A bare Save adds nothing to "Add member".
        is_plain = last is not None and inputs and last in closing and " " not in _label(last)
        return f"{clip(subject, _LONGEST)}{'' if is_plain else then}, in {site}"
    own = [step for step in named if step is not last and (step.app, step.url_template) == page] or named
    if not own:
        return f"Work in {site}"
    topic = f"{clip(subject, _LONGEST)}: " if subject and normalize(subject) != normalize(site) else ""
    if field := next((step for step in inputs if step in own and step.op != "choose"), None):
        return f"{topic}{'fill' if topic else 'Fill'} in {_label(field)}{then}, in {site}"
    return f"{topic}{_label(own[0])}{then * (own[0] is not last)}, in {site}"

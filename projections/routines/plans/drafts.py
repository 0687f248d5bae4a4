"""From a routine's steps to what a replayer must do: one draft for each thing that the person meant."""

import re
from collections.abc import Sequence
from itertools import pairwise, takewhile

from msgspec import Struct
from msgspec.structs import replace

from ....events.model import Action
from ...recognise.element_context import ElementContext, decode_context
from ..mining.addresses import common_url, template_of
from ..mining.consensus import Step
from ..mining.names import aria_role
from .evidence import History, agreed, last_input
from .plan import FILLS, SETS, is_key_name

_OPTIONS = ("option", "menuitem")
# Keys whose work a slot's value does, and those that are meant for the browser or the desktop.
_NOT_FOR_THE_PAGE = re.compile(
    r".*(Arrow\w+|Home|End|Page\w+|Backspace|Delete|F[3-9]|F1\d)|Space|.+\+(?<!^Shift\+)Tab"
    r"|(Ctrl|Meta)\+(Shift\+)?[ABCFILNRTUVWXYZ0-9]|Alt\+D"
)


class Draft(Struct):
    # The step that names its element and its page.
    step: Step
    op: str
    # By the run's number.
    actions: dict[int, list[Action]]
    optional: bool
    key: str = ""
    # For a key: whether it is pressed in the element of the draft before it.
    in_field: bool = False
    options: list[str] = []

    @property
    def role(self) -> str:
        return aria_role(self.step.role)

    @property
    def page(self) -> str:
        return self.step.url_template

    @property
    def contexts(self) -> dict[int, ElementContext]:
        return {run: decode_context(own[0].context) for run, own in self.actions.items()}


def drafts_of(steps: Sequence[Step], history: History) -> list[Draft]:
    drafts = [Draft(_as_recorded(step), step.op, step.actions, step.optional, options=step.options) for step in steps]
    drafts = _without_browser_steps(_with_uploads(drafts, history))
    drafts = _with_keys(_with_choices(drafts), history)
    for draft, following in zip(drafts, [*drafts[1:], None], strict=True):
        if draft.op != "click" or not draft.actions:
            continue
        edits = following and following.op in SETS and following.page == draft.page
        if draft.role != "textbox" and agreed(history.is_double_click(own[0]) for own in draft.actions.values()):
            draft.op = "double_click"
        elif edits and not (draft.step.target or draft.role or any(each.name_from for each in draft.contexts.values())):
            # A click on nothing, before a field is filled, only put the focus there.
            draft.optional = True
    return _from_fixed_page(drafts)


def _from_fixed_page(drafts: list[Draft]) -> list[Draft]:
    """A run often begins with a link that every page has, on whichever page the last one ended."""
    if len(drafts) < 2 or (drafts[0].op, drafts[0].role) != ("click", "link") or drafts[0].step.variable:
        return drafts
    first, urls = drafts[0], {own[0].view.url for own in drafts[0].actions.values()}
    link = agreed(each.link for each in first.contexts.values())
    is_plain = link is not None and not link.endswith("?")
    if link is None or "{id}" in link or not urls or not all(urls):
        return drafts
    if len(set(map(template_of, urls))) < 2 and (first.step.url or not is_plain):
        return drafts
    if is_plain and drafts[1].step.url:
        return _from_fixed_page(drafts[1:])
    # An address with a query is not kept whole, so the link is the only way there.
    url = min(sorted(urls), key=len)
    first.step = replace(first.step, url=common_url([url], template_of(url)), url_template=template_of(url))
    return drafts


def _as_recorded(step: Step) -> Step:
    """The miner knows some controls by the text beside them, or by what was done in them. A page knows neither."""
    firsts = [own[0] for own in step.actions.values()]
    contexts = [decode_context(each.context) for each in firsts]
    is_text = step.op == "click" and agreed(bool(each.name_from) for each in contexts)
    if not is_text and not (step.target and agreed(each.beside for each in contexts) == step.target):
        return step
    role, name = agreed(each.role for each in firsts), agreed((each.label for each in firsts), 1)
    return replace(step, role=role or step.role, target=name or "", variable="")


def is_browsers_own(draft: Draft) -> bool:
    return bool(agreed(each.browser_ui for each in draft.contexts.values()))


def _without_browser_steps(drafts: list[Draft]) -> list[Draft]:
    """The start URL stands for the address bar and bookmarks, and `--allow dialog` for the OK of a confirm."""
    opening = len(list(takewhile(lambda each: is_browsers_own(each) or (each.op == "key" and each.page), drafts)))
    kept = drafts[opening:] if any(map(is_browsers_own, drafts[:opening])) else drafts
    return [each for each in kept if not (is_browsers_own(each) and each.step.target == "OK")] or drafts


def _with_uploads(drafts: list[Draft], history: History) -> list[Draft]:
    """A button that opens a window of the browser without a page, after which its own page goes on, asks for a file."""

    def opens_dialog(click: Action) -> bool:
        view = next((each.view for each in history.after(click)), click.view)
        return not view.url and (view.app == click.view.app or "portal" in view.app.lower())

    kept: list[Draft] = []
    for index, draft in enumerate(drafts):
        in_dialog = not draft.page or agreed(not own[0].view.url for own in draft.actions.values())
        if kept and kept[-1].op == "upload" and in_dialog:
            continue
        if draft.op == "click" and draft.page and draft.role in ("button", "link", ""):
            back = next((each.page for each in drafts[index + 1 :] if each.page), "")
            if back == draft.page and agreed(opens_dialog(own[0]) for own in draft.actions.values()):
                draft.op = "upload"
        kept.append(draft)
    return kept


def _with_choices(drafts: list[Draft]) -> list[Draft]:
    """Opening a list, searching it and clicking an option are one choice, whatever the list is made of."""
    kept: list[Draft] = []
    for draft in drafts:
        picks = draft.role in _OPTIONS or (draft.op == "choose" and draft.role == "combobox")
        start = _opener(kept, draft) if picks and draft.actions else None
        if start is None:
            kept.append(draft)
            continue
        parts = [*kept[start:], draft]
        actions = {run: [each for part in parts for each in part.actions.get(run, [])] for run in parts[0].actions}
        labels = [own[0].label for own in draft.actions.values()] if draft.op != "choose" else draft.options
        kept[start:] = [Draft(parts[0].step, "choose", actions, parts[0].optional, options=list(filter(None, labels)))]
    return kept


def _opener(before: list[Draft], pick: Draft) -> int | None:
    for index in range(len(before) - 1, max(len(before) - 5, -1), -1):
        draft = before[index]
        if draft.page != pick.page or draft.op not in ("click", "key", *FILLS):
            break
        if draft.op != "click":
            continue
        # A plain button or link that opens a menu of commands has no label beside it.
        is_labelled = draft.role == "link" and agreed(each.beside for each in draft.contexts.values())
        varies = pick.op == "choose" or pick.step.variable or not pick.step.target
        if pick.op == "choose" and agreed(own[0].op == "click" and bool(own[1:]) for own in pick.actions.values()):
            # That choice began with a click of its own.
            break
        if draft.role == "combobox" or (is_labelled and varies):
            return index
        break
    return None


def _with_keys(drafts: list[Draft], history: History) -> list[Draft]:
    """Puts the keys that did something, such as an Enter that submits, in place of the miner's key steps."""
    had_key = {id(draft) for draft, following in pairwise(drafts) if following.op == "key"}
    drafts = [each for each in drafts if not (each.op == "key" and each.page and each.actions)]
    firsts = {own[0] for draft in drafts for own in draft.actions.values()}
    kept: list[Draft] = []
    # The keys after each run's last field so far, since runs that skip an optional field press Enter in another.
    tails: dict[int, list[Action]] = {}
    for draft, following in zip(drafts, [*drafts[1:], None], strict=True):
        kept.append(draft)
        if not draft.page or not draft.actions or draft.op in ("copy", "upload"):
            continue
        own = {run: _keys_after(last_input(actions), history, firsts) for run, actions in draft.actions.items()}
        tails = tails | own if draft.optional else own
        stays = following is not None and following.page == draft.page
        has_enter = agreed(any(each.key == "Enter" for each in tail) for tail in own.values())
        if following and stays and following.optional and following.op in SETS and not has_enter:
            continue
        kept += _key_drafts(draft, following if stays else None, tails, history, id(draft) in had_key)
        tails = {}
    return kept or drafts


def _keys_after(action: Action, history: History, firsts: set[Action]) -> list[Action]:
    def is_here(key: Action) -> bool:
        """A snapshot that was taken after a key may already show where it led."""
        is_same_page = template_of(key.view.url) == template_of(action.view.url)
        return key.view.site == action.view.site and (is_same_page or key.snapshot_time > key.time)

    pressed = takewhile(lambda each: each.op == "key" and each not in firsts and is_here(each), history.after(action))
    keys = [each for each in pressed if not each.key or not _NOT_FOR_THE_PAGE.fullmatch(each.key)]
    submits = (index for index, each in enumerate(keys) if each.key == "Enter" and aria_role(each.role) == "textbox")
    # screenpipe writes Enter within its text.
    return [action] * (action.op == "text" and action.key == "Enter") + keys[: next(submits, len(keys)) + 1]


def _key_drafts(
    draft: Draft, following: Draft | None, tails: dict[int, list[Action]], history: History, had_key: bool
) -> list[Draft]:
    """`following` is the next draft, if that is on the same page."""

    def key_draft(index: int, key: str) -> Draft:
        actions = {run: [tail[index]] for run, tail in tails.items() if index < len(tail)}
        optional = draft.optional and len(tails) == len(draft.actions)
        in_field = draft.op in FILLS and not index and not draft.optional
        return Draft(draft.step, "key", actions, optional, key, in_field)

    names = {run: [each.key for each in tail] for run, tail in tails.items()}
    if following and following.op == "click" and following.optional:
        others = [keys for run, keys in names.items() if run not in following.actions]
        if following.role == "button" and others and agreed("Enter" in keys for keys in others):
            # Some runs pressed the button, and the rest Enter.
            following.optional = False
            return []
    keys = list(agreed(map(tuple, names.values()), 0.6) or ())
    if agreed((bool(own) and not all(own) for own in names.values()), 0.6):
        if keys == [""] and draft.op in FILLS and not following and _changes_page(tails, draft.page, history):
            return [key_draft(0, "Enter")]
        is_tab = following and following.op in SETS
        return [key_draft(0, "")] if had_key and not is_tab else []
    if keys[:1] == ["Enter"] and following:
        # This Enter may only have begun a line, or picked an option.
        is_line_break = draft.step.role == "AXTextArea" and (following.op in SETS or following.role == "button")
        if draft.role == "combobox" and agreed(any("Arrow" in e.key for e in own) for own in draft.actions.values()):
            draft.op = "choose"
        if is_line_break or (draft.op == "choose" and draft.role == "combobox"):
            keys = [] if is_line_break else keys[1:]
    while keys and keys[-1].endswith("Tab") and (following or draft.op not in FILLS or len(keys) > 1):
        # Tab matters only where it leads to another key, or leaves the last field of a page that saves by itself.
        keys.pop()
    return [key_draft(index, key) for index, key in enumerate(keys) if is_key_name(key)]


def _changes_page(tails: dict[int, list[Action]], page: str, history: History) -> bool:
    """A key of unknown name that takes the person from a field to another page was Enter."""
    outcomes = [history.outcome_of(tail[0]) for tail in tails.values() if tail]
    return bool(agreed(template_of(each.view.url) != page for each in outcomes if each))

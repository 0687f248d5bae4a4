"""From steps to the guarded plan and to the minimal script."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from itertools import chain
from typing import cast

from msgspec.structs import replace

from ....events.model import Action, View
from ....events.urls.secrets import MASK
from ...recognise.element_context import NAMELESS, decode_context, is_hint
from ..mining.addresses import common_template, template_of
from ..mining.consensus import Step
from ..mining.names import is_closing, is_fixed, slot_name
from .drafts import Draft, drafts_of, is_browsers_own
from .evidence import History, agreed, last_input
from .plan import (
    CELL_BAR,
    FILLS,
    NO_CONTEXT,
    NO_EXPECTATION,
    SETS,
    Context,
    Expectation,
    Guards,
    Op,
    Plan,
    PlanStep,
    Slot,
    SlotKind,
    version_for,
)

# With fewer runs, what they agree on may be one run's own value.
_ENOUGH_RUNS = 3
_NO_NAME = "its element has no name"
_TOGGLES = ("checkbox", "switch")
_BROWSER_NAME = re.compile(r" [-\u2013\u2014] [^-\u2013\u2014]*$")


def compile_plan(steps: Sequence[Step], plan_id: str, name: str, history: Iterable[Action] = ()) -> Plan:
    """`history` holds the actions of the runs and those just after them, which show what follows a submit."""
    recorded = History(chain(history, (each for step in steps for own in step.actions.values() for each in own)))
    sources = _sources(steps)
    drafts = drafts_of(steps, recorded)
    compiler = _Compiler(recorded, {step.app for step in steps if step.url_template}, sources)
    on_pages = [each for each in drafts if each.page and each.step.site not in sources]
    opening = min(on_pages, key=lambda each: each.optional, default=None)
    start_url = opening.step.url if opening else ""
    if opening and not start_url:
        start_url = f"{{{compiler.add_slot('start_url', 'url', f'A page like {opening.page}')}}}"
    for draft, following in zip(drafts, [*drafts[1:], None], strict=False):
        compiler.add(draft, following)
    compiled, slots = _with_sections(compiler.steps), list(compiler.slots.values())
    return Plan(version=version_for(compiled), id=plan_id, name=name, start_url=start_url, slots=slots, steps=compiled)


def _sources(steps: Sequence[Step]) -> set[str]:
    """The sites that are only copied from, such as an online spreadsheet."""
    filled = {step.site for step in steps if step.op in FILLS and step.url_template}
    pasted = any(step.op == "paste" and step.url_template for step in steps)
    return {step.site for step in steps if step.op == "copy" and step.site and pasted} - filled


def _with_sections(steps: list[PlanStep]) -> list[PlanStep]:
    """A section needs a click that belongs to no field. Fields that were left empty together need not be filled so."""
    clicks = (step for step in steps if step.op not in SETS and step.role not in ("textbox", "searchbox", "radio"))
    sizes = Counter(step.section for step in steps)
    kept = {step.section for step in clicks if sizes[step.section] > 1}
    return [step if step.section in kept else replace(step, section=0) for step in steps]


class _Compiler:
    def __init__(self, history: History, browsers: set[str], sources: set[str]) -> None:
        self._history, self._browsers, self._sources = history, browsers, sources
        self.steps: list[PlanStep] = []
        self.slots: dict[str, Slot] = {}
        self._uses: dict[str, int] = {}
        # The slot of each field by its label, and that of each series of texts which vary from run to run.
        self._typed: dict[str, str] = {}
        self._varying: dict[tuple[tuple[int, str], ...], str] = {}
        self._previous: Draft | None = None
        self._has_unsent = False

    def add_slot(self, stem: str, kind: SlotKind, description: str = "", default: str = "") -> str:
        name = stem
        while name in self.slots:
            self._uses[stem] = self._uses.get(stem, 1) + 1
            name = f"{stem}_{self._uses[stem]}"
        self.slots[name] = Slot(name, kind, description, default)
        return name

    def add(self, draft: Draft, following: Draft | None) -> None:
        step, previous, op = draft.step, self._previous, draft.op
        same_element = previous is not None and op not in ("click", "double_click") and _is_same(previous, draft)
        # A paste that is then edited by hand sets the field once.
        if same_element and step.target and not step.variable and op in FILLS and self.steps[-1].op in FILLS:
            return
        reason = self._obstacle(draft)
        role = draft.role
        if op == "key" and not (draft.in_field and draft.key):
            target, role, context = "", "", NO_CONTEXT
        elif same_element:
            target, context = self.steps[-1].target, self.steps[-1].context
        else:
            target, context = (step.target, NO_CONTEXT) if reason else self._element(draft, following)
        if context.focused and not same_element and not draft.optional:
            # The step that gave the field the focus was missed in some runs, and not left out.
            self.steps[-1] = replace(self.steps[-1], optional=False, section=0)
        # The click that ticks a row would untick one that is ticked, so it is a value wherever the recorder saw one.
        is_blind = role in _TOGGLES and any(each.checked is None for each in draft.contexts.values())
        if op == "choose" and (role == "radio" or (is_blind and context.row and not draft.optional)):
            op = "click"
        if previous and self.steps[-1].role == "combobox" and self.steps[-1].not_replayable == _NO_NAME and target:
            self._find_by_option(target)
        elif self._closes_list(draft, target):
            draft.optional = True
        if not reason and op != "key" and not target and (context == NO_CONTEXT or not role) and role != "button":
            reason = "its field has no name" if op in SETS else _NO_NAME
        slot = self._value_slot(draft, target, context) if op in SETS and not reason else ""
        expect = self._expectation(draft, following) if not reason else NO_EXPECTATION
        self._has_unsent = op in SETS or (self._has_unsent and expect == NO_EXPECTATION)
        # Only the default itself is left out of the JSON, and a version 1 reader would refuse an empty context.
        context = NO_CONTEXT if context == NO_CONTEXT else context
        guards = Guards(target, role, step.app, step.url_template)
        compiled = PlanStep(cast(Op, op), target, role, slot, draft.optional, guards, reason, draft.key)
        self.steps.append(replace(compiled, context=context, expect=expect, section=step.section * draft.optional))
        self._previous = draft

    def _find_by_option(self, option: str) -> None:
        """A drop-down with no name is the one that holds what is picked next."""
        self.steps[-1] = replace(self.steps[-1], not_replayable="", context=Context(holds=option))

    def _closes_list(self, draft: Draft, target: str) -> bool:
        """A click on nothing after such a pick. The replay leaves the list by itself."""
        is_blank = draft.op == "click" and not (target or draft.role)
        return is_blank and any(step.context.holds for step in self.steps[-2:-1])

    def _obstacle(self, draft: Draft) -> str:
        if not draft.page:
            return "its page was not recorded" if draft.step.app in self._browsers else "it is not in a browser"
        if draft.op == "copy" or draft.step.site in self._sources:
            return "it fetches a value, which a slot replaces"
        if draft.op == "key":
            return "" if draft.key else "which key was pressed is not recorded"
        return "it is in the browser's own window, and not on the page" if is_browsers_own(draft) else ""

    def _element(self, draft: Draft, following: Draft | None) -> tuple[str, Context]:
        """Its name, and what tells it from others."""
        step, contexts = draft.step, draft.contexts
        labels = {run: own[0].label for run, own in draft.actions.items()}
        group, dialog, beside, name_from = (
            agreed(getattr(each, part) for each in contexts.values()) or ""
            for part in ("group", "dialog", "beside", "name_from")
        )
        dialog, beside = (text if text != NAMELESS else "" for text in (dialog, beside))
        # It may be gone when the plan runs.
        beside = "" if is_hint(beside) and any(labels.values()) else beside
        target = "" if agreed(labels.values()) == "" else step.target
        if draft.role == "radio" and draft.op == "choose":
            choice = f"{{{self._choice_slot(draft, group or step.target)}}}"
            named = any(labels.values())
            return choice if named else "", Context(group=group, beside="" if named else choice)
        if draft.op == "choose" and beside and (step.variable or target in draft.options):
            # Its name is the option that it shows.
            target = ""
        elif name_from in self._typed:
            target = f"{{{self._typed[name_from]}}}"
        elif target and step.variable:
            whole = f"The name of the {draft.role or 'element'} on {draft.page}"
            description = whole if target == f"{{{step.variable}}}" else f"What varies in the name {target}"
            slot = self._varying_slot(labels, step.variable, description)
            target = target.replace(f"{{{step.variable}}}", f"{{{slot}}}")
        elif not target and agreed(bool(each.name_from) for each in contexts.values()):
            target = f"{{{self.add_slot('text', 'target', 'The text to click')}}}"
        links = [each.link for each in contexts.values() if each.link]
        link = _common_link(links) if 2 * len(links) > len(contexts) else ""
        # A name that varies picks the row by itself, and a link to one fixed page is the same in every row.
        is_picked = "{" in target or is_fixed(link)
        context = Context(
            row="" if is_picked else self._row(draft, following),
            group=group,
            dialog=dialog,
            link=link.rstrip("?"),
            beside=beside if not target or draft.op == "choose" else "",
        )
        if not target and not (context.row or context.link or context.beside):
            besides = {run: each.beside for run, each in contexts.items()}
            if draft.op in FILLS and draft.role and self._was_given_focus():
                return "", Context(focused=True)
            if draft.role in _TOGGLES and all(besides.values()) and len(set(besides.values())) > 1:
                return "", replace(context, beside=f"{{{self._varying_slot(besides, 'item', 'The text beside it')}}}")
            return "", NO_CONTEXT
        return target, context

    def _was_given_focus(self) -> bool:
        """Whether the person typed right after a click on something else, which must then have put the focus there."""
        before = self._previous
        if before is None or before.op not in ("click", "double_click") or self.steps[-1].not_replayable:
            return False
        return not any(each.key.endswith("Tab") for own in before.actions.values() for each in own)

    def _row(self, draft: Draft, following: Draft | None) -> str:
        """It is fixed only where the runs show that they were all in the same one."""
        contexts = draft.contexts
        if (field := agreed(each.row_from for each in contexts.values())) in self._typed:
            return f"{{{self._typed[field or '']}}}"
        rows = {run: each.cells or (each.row,) for run, each in contexts.items() if each.row}
        # The last card of a list has no twin that would show it to be a row.
        if not rows or 3 * len(rows) < len(contexts):
            return ""
        row, cells = agreed((each.row for each in contexts.values() if each.row), 1), agreed(rows.values(), 1)
        if row and row != NAMELESS and _is_one_record(draft, following, cells):
            # With one text alone, a row that came later could be taken for it.
            others = [
                each for each in cells or () if each not in (row, NAMELESS, draft.step.target) and "…" not in each
            ]
            return CELL_BAR.join([row, *others[:1]])
        columns = [dict.fromkeys(column) for column in zip(*rows.values(), strict=False)]
        telling = [each for each in max(columns, key=len) if each != NAMELESS]
        examples = f"such as {' or '.join(telling[:2])}" if len(telling) > 1 else "such as its name"
        description = f"The whole text of a cell that tells its row from the others, {examples}"
        return f"{{{self._varying_slot({run: str(each) for run, each in rows.items()}, 'row', description)}}}"

    def _varying_slot(self, texts: dict[int, str], stem: str, description: str) -> str:
        """Steps that vary in the same way share a slot."""
        series = tuple(sorted(texts.items()))
        if series not in self._varying or not series:
            self._varying[series] = self.add_slot(stem, "target", description)
        return self._varying[series]

    def _value_slot(self, draft: Draft, target: str, context: Context) -> str:
        # A link that opens a list shows its value, which may be one that no run chose.
        target = "" if (draft.op, draft.role) == ("choose", "link") and context.beside else target
        # A name that shows the value, as "Selected Ann. Payer" does, still has words of its own.
        names = (
            re.sub(r"\{\w+\}", "", each)
            for each in (target, context.beside, draft.step.target * bool(draft.step.variable))
        )
        label = next((each for each in names if slot_name(each, "") and not is_hint(each)), "")
        if draft.op == "choose":
            return self._choice_slot(draft, label)
        if draft.op == "upload":
            return self.add_slot(slot_name(label, "file"), "file", "The path of a file to upload")
        slot = self._typed[target or context.beside or NAMELESS] = self.add_slot(slot_name(label, "value"), "text")
        return slot

    def _choice_slot(self, draft: Draft, label: str) -> str:
        """What every run chose is the default."""
        if draft.role in _TOGGLES:
            before = agreed((each.checked for each in draft.contexts.values()), 1)
            description, default = "yes or no", "" if before is None else "no" if before else "yes"
        else:
            options = list(dict.fromkeys(draft.options))
            description = "The name of an option" + (f", such as {', '.join(options[:6])}" if options else "")
            picks = [[each.label for each in own] for own in draft.actions.values()]
            is_fixed = len(options) == 1 and all(options[0] in each for each in picks)
            default = options[0] if is_fixed else ""
        stem = slot_name(label, "ticked" if draft.role in _TOGGLES else "choice")
        return self.add_slot(stem, "choice", description, "" if draft.optional else default)

    def _expectation(self, draft: Draft, following: Draft | None) -> Expectation:
        """What followed a step that may submit, where the runs agree on it."""
        is_named_so = draft.op == "click" and is_closing(draft.step.role, draft.step.target)
        is_button = draft.op == "click" and (draft.role in ("button", "") or is_named_so)
        goes_on = following and following.page == draft.page and following.role != "link"
        submits = is_button and (following is None or (self._has_unsent and (is_named_so or not goes_on)))
        submits = submits or (draft.key and not draft.key.endswith(("Tab", "Escape")))
        if not submits and not (is_button and (self._has_unsent or is_named_so)):
            return NO_EXPECTATION
        lasts = (own[0] if draft.key else last_input(own) for own in draft.actions.values())
        pairs = [(last, then) for last in lasts if (then := self._history.outcome_of(last))]
        page = _common_page([then.view.url for _, then in pairs], draft.page)
        if not page:
            return NO_EXPECTATION
        if page != draft.page:
            return Expectation(url=page)
        contexts = [(decode_context(last.context), decode_context(then.context)) for last, then in pairs]
        field = agreed(then.row_from or then.name_from for _, then in contexts)
        titles = agreed((_title(last.view), _title(then.view)) for last, then in pairs)
        expect = Expectation(
            url=page,
            title=titles[1] if titles and titles[0] != titles[1] and len(pairs) >= _ENOUGH_RUNS else "",
            text=f"{{{self._typed[field]}}}" if field and field in self._typed and self._has_unsent else "",
            closes=bool(agreed(bool(last.dialog) and not then.dialog for last, then in contexts)),
        )
        return expect if submits or expect != Expectation(url=page) else NO_EXPECTATION


def _is_one_record(draft: Draft, following: Draft | None, cells: tuple[str, ...] | None) -> bool:
    """For runs whose rows begin alike. `cells` are the row's texts, if all runs have the same."""
    if following and following.page != draft.page and "{id}" in following.page:
        urls = {url for own in following.actions.values() if template_of(url := own[0].view.url) == following.page}
        # An id that was scrubbed looks the same for every record.
        if not any(MASK in url for url in urls):
            return len(urls) == 1
    is_known = all(each.cells for each in draft.contexts.values() if each.row)
    # An earlier recorder kept one text. Around a field, that is most often the label in a form laid out as a table.
    return bool(cells) and (is_known or draft.role in ("textbox", "searchbox", "combobox", "spinbutton", "radio"))


def _is_same(one: Draft, other: Draft) -> bool:
    if other.in_field:
        return True
    besides = [agreed(context.beside for context in each.contexts.values()) for each in (one, other)]
    if not other.step.target and (other.op == "key" or besides[0] != besides[1]):
        return False
    return (one.step.target, one.step.role) == (other.step.target, other.step.role)


def _common_link(templates: list[str]) -> str:
    return common_template([f"http://{each.rstrip('?').replace('{id}', '1')}" for each in templates]) + "?" * any(
        each.endswith("?") for each in templates
    )


def _common_page(urls: list[str], own: str) -> str:
    """Empty when the runs went to different pages. One run's page may be named after what was typed in it."""
    templates = list(map(template_of, urls))
    if len(urls) < 2:
        return next((each for each in templates if each == own or "{id}" in each or own.startswith(each)), "")
    if usual := agreed(templates):
        return usual
    # Each run led to a page of its own, as when a new record's name is in its address.
    is_own = len(set(templates)) == len(urls) >= _ENOUGH_RUNS and len({each.count("/") for each in templates}) == 1
    return common_template(urls) if is_own else ""


def _title(view: View) -> str:
    return _BROWSER_NAME.sub("", view.title) if view.app.split()[-1:] == view.title.split()[-1:] else view.title


def script_line(op: str, target: str) -> str:
    return f"{op} {target}\n" if target else f"{op}\n"


def script_of(plan: Plan) -> str:
    """The steps without their guards, one to a line. A value goes to the element that its slot is named after."""
    lines = [script_line("open", plan.start_url)] if plan.start_url else []
    for step in plan.steps:
        what = f"{{{step.slot}}}" if step.slot else step.key
        if step.op in ("click", "double_click"):
            row, option = step.context.row, step.context.holds
            what = f"{step.label or step.role} in the row of {row}" if row else step.label
            what = f"the drop-down that has {option}" if option else what
        lines.append(script_line(step.op + "?" * step.optional, what))
    return "".join(lines)

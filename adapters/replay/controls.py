"""What each kind of control does with a click or a value, and the check that it did."""

import re
from contextlib import suppress
from typing import Literal

import msgspec
from msgspec import Struct
from playwright.sync_api import Error
from playwright.sync_api import TimeoutError as TimedOut

from .grounding import Found, await_answer, shown_value
from .isolation import Remote, call
from .names import is_alike, is_yes, is_yes_or_no, normal
from .stops import NotYet, Stop

_DATE_FORMS = {
    "date": "YYYY-MM-DD",
    "time": "HH:MM",
    "datetime-local": "YYYY-MM-DDTHH:MM",
    "month": "YYYY-MM",
    "week": "YYYY-Www",
}

_DESCRIBE = """element => {
  const tag = element.localName, type = tag === "input" ? element.type : "";
  let kind = "other", submitter = null;
  if (tag === "select") kind = "select";
  else if (tag === "option" && element.closest("select")) kind = "option";
  else if (["checkbox", "radio"].includes(type) || element.hasAttribute("aria-checked")) kind = "toggle";
  else if (type === "file") kind = "file";
  else if (tag === "textarea") kind = "area";
  else if (type && !["button", "submit", "reset", "image"].includes(type)) kind = "input";
  else if (element.isContentEditable) kind = "editor";
  for (let up = element; up && !submitter; up = up.assignedSlot || above(up)) {
    const control = up.localName === "label" ? up.control : up;
    if (control && is(control, "button, input") && control.form && ["submit", "image"].includes(control.type))
      submitter = control;
  }
  return {
    kind, type, submits: !!submitter, suggests: !!element.list,
    locked: !!element.closest("[aria-disabled=true]") || element.matches(":disabled")
      || (kind === "option" && element.closest("select").matches(":disabled")),
    read_only: !!element.readOnly || element.ariaReadOnly === "true",
    options: kind === "select" ? [...element.options].map(each => each.matches(":disabled") ? "" : each.label) : [],
  };
}"""
_VALUE = "element => element.isContentEditable ? element.innerText : element.value ?? ''"
_CHECKED = "element => element.isConnected ? (element.checked ?? element.ariaChecked === 'true') : null"
# Tried on a copy, so that a value that the field cannot hold does not wipe it.
_TAKES = """(element, value) => {
  const copy = document.createElement("input");
  copy.type = element.type;
  copy.value = value;
  return copy.value !== "";
}"""
# Any script can submit a form, so an action without permission runs with submitting blocked.
_WATCH = """(element, blocking) => {
  const roots = new Set([window, element.getRootNode()]);
  const watch = {blocked: false, submitted: false, invalid: null};
  let click;
  const listeners = Object.entries({
    click: event => { click = event },
    invalid: ({target}) => {
      if (!click?.defaultPrevented) watch.invalid ??= target.labels?.[0]?.innerText || target.ariaLabel || target.name;
    },
    submit: event => {
      if (!blocking) return void (watch.submitted = true);
      watch.blocked = true;
      event.preventDefault();
      event.stopImmediatePropagation();
    },
  });
  const each = method => roots.forEach(root => listeners.forEach(([type, run]) => root[method](type, run, true)));
  each("addEventListener");
  watch.end = () => each("removeEventListener");
  return watch;
}"""
# A script's call of `submit` raises no event, so among the page's scripts it is made to. This gives its undoing.
_ANNOUNCE = """() => {
  const forms = HTMLFormElement.prototype, submit = forms.submit;
  forms.submit = () => void dispatchEvent(new Event("submit"));
  return () => { forms.submit = submit };
}"""
# The names of the controls in each form or dialog, shown or not, and whether this element is one of them.
_FORMS = """element => {
  const formOf = each => each.form ?? each.closest("form, dialog, [role=dialog]"), own = formOf(element);
  const all = element.getRootNode().querySelectorAll(
    "input:not([type=hidden], [type=submit], [type=button]), select, textarea, [role=checkbox], [role=switch]");
  const namesOf = each => [...each.labels ?? []].map(label => label.textContent)
    .concat(each.ariaLabel, each.placeholder, each.getAttribute("name")).filter(Boolean);
  return [...Map.groupBy(all, formOf)].map(([form, controls]) => [form === own, controls.flatMap(namesOf)]);
}"""


class Control(Struct):
    kind: Literal["select", "option", "toggle", "area", "input", "editor", "file", "other"]
    type: str
    submits: bool
    # It has a datalist, whose suggestions are no part of the page.
    suggests: bool
    locked: bool
    read_only: bool
    options: list[str]


class FormEvents(Struct):
    blocked: bool = False
    submitted: bool = False
    # The label of the first field that the browser's validation refused.
    invalid: str | None = None


class FormWatch:
    """Sees, and can block, the forms of an element's document."""

    def __init__(self, found: Found, step: int, *, blocking: bool) -> None:
        self.step, self._frame = step, found.frame
        self._watch = found.own.get(_WATCH, blocking)
        self._undo = found.frame.evaluate_handle(_ANNOUNCE) if blocking else None

    def seen(self) -> FormEvents:
        # The watch goes with its document.
        with suppress(Error):
            await_answer(self._frame)
            return msgspec.convert(self._watch.ask("({end, ...seen}) => seen"), FormEvents)
        return FormEvents()

    def end(self) -> None:
        with suppress(Error):
            await_answer(self._frame)
            self._watch.ask("watch => watch.end()")
            if self._undo:
                self._undo.evaluate("undo => undo()")


def describe(found: Found) -> Control:
    return msgspec.convert(found.own.ask(_DESCRIBE), Control)


def forms_beside(found: Found) -> list[tuple[bool, list[str]]]:
    return msgspec.convert(found.own.ask(_FORMS), list[tuple[bool, list[str]]])


def _is_digits_of_part(found: Found, value: str) -> bool:
    return found.is_part and bool(re.fullmatch(r"[0-9]{1,4}", value))


def _options(control: Control, value: str) -> list[int]:
    labels, value = list(enumerate(control.options)), normal(value)
    exact = [index for index, label in labels if normal(label) == value]
    return exact or [index for index, label in labels if is_alike(value, label)]


def check_value(found: Found, control: Control, value: str) -> None:
    """Raises unless the control can take the value. It changes nothing."""
    if control.kind in ("other", "option", "file"):
        raise Stop("not_a_field", "the element takes no value")
    if control.read_only:
        raise NotYet("not_ready", "the field is read-only")
    if control.kind == "select":
        if (count := len(_options(control, value))) != 1:
            offered = ", ".join(filter(None, control.options[:30]))
            why = f"{count} options of the list have the slot's value"
            raise NotYet("ambiguous" if count else "bad_value", why, f"it offers {offered}")
    elif control.kind == "toggle":
        if not is_yes_or_no(value):
            raise Stop("bad_value", "a checkbox or radio button takes yes or no")
    elif control.kind == "input":
        if "\n" in value:
            raise Stop("bad_value", "the value has a line break, and the field holds one line")
        if not _is_digits_of_part(found, value) and not found.own.ask(_TAKES, value):
            form = _DATE_FORMS.get(control.type, f"a {control.type}")
            raise Stop("bad_value", f"the field takes {form}")


def set_value(found: Found, control: Control, value: str) -> None:
    element = found.element
    if control.kind in ("select", "toggle"):
        # A key that follows goes on from here.
        element.focus()
    if control.kind == "select":
        element.select_option(index=_options(control, value)[0])
    elif control.kind == "toggle":
        if found.own.ask(_CHECKED) != is_yes(value):
            found.face.click()
    elif _is_digits_of_part(found, value):
        call(found.world.session, "DOM.focus", backendNodeId=found.node_id)
        found.frame.page.keyboard.type(value)
    else:
        element.fill(value)


def holds(found: Found, control: Control, value: str) -> bool:
    if control.kind == "select":
        return is_alike(normal(value), found.own.ask("list => list.selectedOptions[0]?.label ?? ''"))
    if control.kind == "toggle":
        return found.own.ask(_CHECKED) == is_yes(value)
    if _is_digits_of_part(found, value):
        return shown_value(found).lstrip("0") == value.lstrip("0")
    held: str = found.own.ask(_VALUE)
    return normal(held) == normal(value) if control.kind == "editor" else held == value


def upload(found: Found, control: Control, path: str) -> None:
    if control.kind == "file":
        found.element.set_input_files(path)
        return
    try:
        with found.frame.page.expect_file_chooser() as chooser:
            found.face.click()
    except TimedOut as error:
        raise Stop("not_a_field", "the element did not ask for a file") from error
    chooser.value.set_files(path)


def press(found: Found, key: str) -> None:
    """Ctrl and Cmd stand for each other, since a plan may be replayed on another system."""
    *held, name = key.split("+")
    held = dict.fromkeys("ControlOrMeta" if each in ("Ctrl", "Cmd", "Meta") else each for each in held)
    found.element.press("+".join([*held, name.lower() if len(name) == 1 and "Shift" not in held else name]))


def was_emptied(element: Remote) -> bool:
    with suppress(Error):
        return element.ask(f"each => each.checkVisibility() && !({_VALUE})(each).trim()")
    return False


def click(found: Found, control: Control) -> bool | None:
    """For a checkbox, radio button or option, the state that it should now have."""
    if control.kind == "option":
        found.face.select_option(element=found.element)
        return True
    if control.kind == "select" or control.type in _DATE_FORMS:
        # Their popups are no part of the page, and would swallow the next click.
        found.element.focus()
        return None
    wanted = None
    if control.kind == "toggle":
        is_radio = control.type == "radio" or "radio" in (found.element.get_attribute("role") or "")
        wanted = is_radio or not found.own.ask(_CHECKED)
    found.face.click()
    return wanted


def has_state(found: Found, control: Control, wanted: bool) -> bool:
    """An element that the page has since replaced cannot say, and passes."""
    with suppress(Error):
        script = "option => option.isConnected ? option.selected : null" if control.kind == "option" else _CHECKED
        return found.own.ask(script) in (wanted, None)
    return True

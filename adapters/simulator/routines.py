"""The tasks that the simulated person repeats."""

from collections.abc import Iterator
from typing import NamedTuple

from . import vocabulary
from .background import stray_click
from .catalogue import BROWSER
from .desk import COPY, PASTE, Desk
from .places import Screen

_OPTIONAL_CHANCE = 0.2
_STRAY_CHANCE = 0.015


class Step(NamedTuple):
    """`op` is click, text, copy or paste. Only a click has a target, as in a real capture."""

    screen: Screen
    op: str
    target: str = ""
    role: str = ""
    optional: bool = False


class Routine(NamedTuple):
    name: str
    runs_per_day: int
    steps: tuple[Step, ...]


class PlantedRun(NamedTuple):
    routine: str
    end: int
    # No optional or stray step came between the required ones.
    exact: bool


_SHEET = Screen("Microsoft Excel", "new-customers.xlsx")
_FORM = Screen(BROWSER, "New customer - Fennloom CRM", "https://crm.fennloom.example/customers/new")
_QUEUE = Screen(BROWSER, "Unassigned tickets - Helpdesk", "https://support.fennloom.example/queue")
_TICKET = Screen(BROWSER, "#{ticket} {topic} - Helpdesk", "https://support.fennloom.example/tickets/{ticket}")
_INBOX = Screen(BROWSER, "Inbox - mira@fennloom.example - Gmail", "https://mail.google.com/mail/u/0/#inbox")
_DRAFT = Screen(BROWSER, "Compose Mail - Gmail", "https://mail.google.com/mail/u/0/#inbox?compose=new")


def _copy_cell(column: str, field: str) -> tuple[Step, ...]:
    return (
        Step(_SHEET, "click", column + "{row}", "AXCell"),
        Step(_SHEET, "copy"),
        Step(_FORM, "click", field, "AXTextField"),
        Step(_FORM, "paste"),
    )


ROUTINES = (
    Routine(
        "Copy spreadsheet rows into the customer form",
        8,
        (
            *_copy_cell("B", "Full name"),
            *_copy_cell("C", "Email"),
            *_copy_cell("D", "Company"),
            Step(_FORM, "click", "Subscribe to newsletter", "AXCheckBox", optional=True),
            Step(_FORM, "click", "Save customer", "AXButton"),
        ),
    ),
    Routine(
        "Triage support tickets",
        10,
        (
            Step(_QUEUE, "click", "Next ticket", "AXLink"),
            Step(_TICKET, "click", "Assign to me", "AXButton"),
            Step(_TICKET, "click", "Priority", "AXPopUpButton"),
            Step(_TICKET, "click", "Normal", "AXMenuItem"),
            Step(_TICKET, "click", "Notify requester", "AXCheckBox", optional=True),
            Step(_TICKET, "click", "Internal note", "AXTextArea"),
            Step(_TICKET, "text"),
            Step(_TICKET, "click", "Update ticket", "AXButton"),
        ),
    ),
    Routine(
        "Compose and send follow-up mail",
        6,
        (
            Step(_INBOX, "click", "Compose", "AXButton"),
            Step(_DRAFT, "click", "To recipients", "AXComboBox"),
            Step(_DRAFT, "text"),
            Step(_DRAFT, "click", "Subject", "AXTextField"),
            Step(_DRAFT, "text"),
            Step(_DRAFT, "click", "Message Body", "AXTextArea"),
            Step(_DRAFT, "text"),
            Step(_DRAFT, "click", "Insert signature", "AXButton", optional=True),
            Step(_DRAFT, "click", "Send", "AXButton"),
        ),
    ),
)


def perform(desk: Desk, routine: Routine, times: int) -> Iterator[PlantedRun]:
    """Do the task several times in a row, moving down the rows or the tickets."""
    dice = desk.dice
    first_row, ticket = dice.between(2, 40), dice.between(10_000, 90_000)
    for row in range(first_row, first_row + times):
        ticket += dice.between(1, 9)
        values = vocabulary.blanks(dice) | {"row": str(row), "ticket": str(ticket)}
        exact = True
        for position, step in enumerate(routine.steps):
            if step.optional and not dice.chance(_OPTIONAL_CHANCE):
                continue
            strays = position > 0 and dice.chance(_STRAY_CHANCE)
            if strays:
                desk.wait(dice.seconds(1, 3))
                stray_click(desk)
                desk.snapshot("click")
            exact = exact and not strays and not step.optional
            _take(desk, step, values)
        yield PlantedRun(routine.name, desk.now, exact)


def _take(desk: Desk, step: Step, values: dict[str, str]) -> None:
    """Every step gets a snapshot of its own, so that it is attributed to the right screen."""
    dice = desk.dice
    desk.wait(dice.seconds(3, 12) if step.op == "text" else dice.seconds(0.8, 4))
    app, title, url = step.screen
    desk.show(Screen(app, title.format_map(values), url and url.format_map(values)))
    desk.now += dice.seconds(0.005, 0.02)
    if step.op == "click":
        desk.click(desk.layout.on_element(dice), step.role, step.target.format_map(values))
        desk.snapshot("click")
    elif step.op == "text":
        desk.type(vocabulary.sentence(dice))
        desk.snapshot("typing_pause")
    else:
        if step.op == "copy":
            values["clipboard"] = vocabulary.person(dice)
        desk.clipboard(COPY if step.op == "copy" else PASTE, values["clipboard"])
        desk.snapshot("clipboard")

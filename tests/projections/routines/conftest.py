"""A generated person who repeats tasks, and never twice alike."""

import random

import pytest
from msgspec.structs import replace

from dayfold.events.model import Action, View
from dayfold.events.time import SECOND
from dayfold.projections.routines.mining.routine import mine

SHEET = View("Sheets", "rows.xlsx")


def page(site, path="form"):
    return View("Browser", "Page", site, f"https://{site}/{path}")


class Person:
    """A task is a list of blocks, and a block a list of (view, role, name, *ops that follow the click)."""

    page = staticmethod(page)

    def __init__(self, seed=0):
        self.dice = random.Random(seed)
        self.actions = []
        self.now = 1_778_144_400 * SECOND
        self.row = 1

    def act(self, view, op, role="", name="", **more):
        self.now += self.dice.randint(SECOND // 2, 4 * SECOND)
        number = len(self.actions) + 1
        self.actions.append(Action(self.now, number, op, view, role, name, "native" if name else "", **more))

    def move(self, view, role, name, *ops):
        self.act(view, "click", role, name.replace("#", str(self.row)))
        for op in ops:
            self.act(view, op)

    def wait(self, seconds):
        self.now += round(seconds * SECOND)

    def noise(self, clicks, names=10**9, site=None):
        """Clicks in no order, on names whose frequencies fall off as words do."""
        for _ in range(clicks):
            rank = int(names ** self.dice.random()) if names < 10**9 else self.dice.randrange(names)
            name = "".join(chr(97 + int(digit)) for digit in str(rank))
            view = page(site or f"noise{rank % 5}.example")
            self.move(view, "AXLink", f"Link {name}", *["text"] * (self.dice.random() < 0.2))

    def perform(self, task, sloppy=0.0):
        """`sloppy` is the chance, for each block, of each kind of slip."""
        dice, blocks = self.dice, list(task)
        self.row += 1
        for index in range(1, len(blocks) - 2):
            if dice.random() < sloppy:
                other = dice.randrange(1, len(blocks) - 1)
                blocks[index], blocks[other] = blocks[other], blocks[index]
        for index, block in enumerate(blocks):
            inner = 0 < index < len(blocks) - 1
            if inner and dice.random() < sloppy / 2:
                continue
            for move in block:
                self.move(*move)
            if index < len(blocks) - 1:
                if dice.random() < sloppy:
                    self.noise(dice.randint(1, 3))
                if dice.random() < sloppy:
                    for move in dice.choice(blocks[: index + 1]):
                        self.move(*move)
                if dice.random() < sloppy / 2:
                    self.wait(dice.uniform(95, 600))

    def shuffle(self, runs, apart=3):
        """Runs in random order, at 2 s a step. A word is a click on a button, and `word:` a field that is filled in."""
        for run in self.dice.sample(runs, len(runs)):
            for word in run.split():
                first, start = len(self.actions), self.now
                self.move(
                    page("app.example"),
                    *(("AXTextField", word[:-1], "text") if word[-1] == ":" else ("AXButton", word)),
                )
                for index in range(first, len(self.actions)):
                    self.now = start = start + 2 * SECOND
                    self.actions[index] = replace(self.actions[index], time=start)
            self.wait(apart - 2)

    @staticmethod
    def form(fields, site="crm.example", prefix="Field", sheet=False):
        view = page(site)
        letters = [chr(65 + index // 26).strip("A") + chr(65 + index % 26) for index in range(fields)]
        blocks = [
            [(SHEET, "AXCell", f"{each}#", "copy"), (view, "AXTextField", f"{prefix} {each}", "paste")]
            if sheet
            else [(view, "AXTextField", f"{prefix} {each}", "text")]
            for each in letters
        ]
        return [*blocks, [(view, "AXButton", "Submit")]]

    @staticmethod
    def clicks(*names, site="crm.example"):
        return [[(page(site), "AXButton", name)] for name in names]

    def routines(self):
        return mine(self.actions)

    def found(self):
        """Each routine as its number of runs and the targets of its clicks."""
        return [
            (len(routine.runs), [step.target for step in routine.steps if step.op == "click"])
            for routine in self.routines()
        ]


@pytest.fixture
def people():
    return Person


@pytest.fixture
def person():
    return Person()

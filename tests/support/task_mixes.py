"""Seeded logs in which a person mixes repeated tasks, with the true runs, and the score of a miner on them."""

import random
from typing import NamedTuple

from dayfold.events.model import Action, View
from dayfold.events.time import SECOND

ALPHABETS = ["abcdefghiklmnoprstu", "абвгдежзиклмнопрст", "αβγδεζηθικλμνπρστ", "あいうえおかきくけこさしすせそたちつ"]
BUTTON, LINK, FIELD = "AXButton", "AXLink", "AXTextField"


class Control(NamedTuple):
    view: View
    role: str
    name: str
    # What follows the click: text, copy or paste.
    op: str = ""


class Mix:
    """One to six tasks on one site. Labels are made-up words, so no verb gives a border away.

    `runs` holds each true run as its task's number and the ids of its first and last action.
    """

    def __init__(self, seed, long=False):
        """With `long`, there are one or two tasks of many steps, done with detours and with steps taken again."""
        self.long = long
        dice = self.dice = random.Random(seed)
        self.actions, self.runs = [], []
        self._now, self._row = 1_778_144_400 * SECOND, 1
        self._letters = dice.choice(ALPHABETS)
        self.urls, self.roles = dice.random() < 0.6, dice.random() < 0.7
        # An even pace tells nothing of borders. A person's differs from control to control.
        self.pace = dice.choice(["even", "human", "human"])
        self.sloppy = dice.choice([0, 0, 0.02, 0.05, 0.1, 0.2])
        self.between = dice.choice(["nothing", "nothing", "nothing", "pause", "noise", "mixed"])
        self.order = dice.choice(["shuffled", "shuffled", "batches"])
        self.least, self.most = dice.choice([(4, 5), (4, 5), (5, 15), (4, 40), (20, 50)])
        self._waits = {}
        home = self._page()
        self._opening = [Control(home, LINK, self._word()) for _ in range(dice.choice([0, 1, 1, 2, 3]))]
        self._closing = [self._word() for _ in range(dice.choice([0, 1, 1, 2]))]
        self._common = [(FIELD, self._word(), "text"), (BUTTON, self._word(), ""), (BUTTON, self._word(), "")]
        # In some apps a few controls do most of the work, in every task and more than once.
        self.everyday = dice.choice([0, 0, 0.25, 0.5])
        self._toolbar = self._controls(home, dice.choice([4, 8, 16]), 0.3)
        # Some tasks are mostly forks, loops and sections, one within another.
        self.nested = dice.random() < 0.25
        # In some, single steps are often left out or repeated, and many labels are values that seldom recur.
        self.ragged = dice.random() < 0.25
        self._sharing = dice.choice([1, 1, 0.6])
        self._elsewhere = [self._page(f"{self._word()}.example") for _ in range(3)] + [home]
        self._clutter = [Control(dice.choice(self._elsewhere), LINK, self._word()) for _ in range(400)]
        self.tasks = [self._task() for _ in range(dice.choice([1, 1, 2] if long else [1, 2, 2, 3, 3, 4, 4, 5, 6]))]
        for number in self._schedule([dice.randint(self.least, self.most) for _ in self.tasks]):
            self._perform(number)

    def _word(self):
        return "".join(self.dice.choices(self._letters, k=7)).title()

    def _page(self, site="work.example"):
        path = self._word()
        return View("Browser", path, site, f"https://{site}/{path}") if self.urls else View(site, "Window")

    def _controls(self, view, count, fields):
        return [
            Control(view, FIELD, self._word(), "text")
            if self.dice.random() < fields
            else Control(view, BUTTON, self._word())
            for _ in range(count)
        ]

    def _task(self):
        """A list of parts, each a kind and its controls."""
        dice, view = self.dice, self._page()
        fields = dice.choice([0, 0.5, 0.7, 1])
        opening = self._opening * (dice.random() < self._sharing)
        closing = [Control(view, BUTTON, name) for name in self._closing] * (dice.random() < self._sharing)
        size = max(dice.choice([30, 45, 60] if self.long else [3, 4, 5, 6, 8, 12, 20]), len(opening) + len(closing))
        body = [("step", [each]) for each in self._controls(view, size, fields)]
        if dice.random() < 0.12:
            sheet = View("Sheets", "rows.xlsx")
            body = [
                (
                    "step",
                    [Control(sheet, "AXCell", f"{chr(65 + index)}#", "copy"), each._replace(role=FIELD, op="paste")],
                )
                for index, (_, [each]) in enumerate(body)
            ]
        elif dice.random() < 0.15 and size >= 5:
            body[1:-1] = [("any order", [each for _, [each] in body[1:-1]])]

        def insert(part, margin):
            body.insert(dice.randint(margin, len(body) - margin), part)

        for role, name, op in self._common:
            if dice.random() < 0.25:
                insert(("step", [Control(view, role, name, op)]), 1)
        for _ in range(round(size * self.everyday / (1 - self.everyday))):
            insert(("step", [dice.choice(self._toolbar)]), 0)
        for _ in range(dice.randint(1, 3) * self.nested):
            insert(self._fork(view, fields, 2), 1)
        if self.ragged:
            kinds = ["step", "step", "step", "step", "loop", 0.8, 0.4]
            body = [(dice.choice(kinds) if kind == "step" else kind, controls) for kind, controls in body]
            for _ in range(size // 4):
                insert(("branch", [[Control(view, BUTTON, self._word())] for _ in range(60)]), 1)
        short = max(1, size // 2)
        for _ in range(dice.choice([0, 0, 1, 2])):
            insert((dice.uniform(0.25, 0.75), self._controls(view, dice.randint(1, min(4, short)), fields)), 0)
        if dice.random() < 0.3:
            branches = [self._controls(view, dice.randint(1, min(5, short)), fields) for _ in range(dice.randint(2, 3))]
            insert(("branch", branches), 0)
        if dice.random() < 0.2:
            insert(("loop", self._controls(view, dice.randint(1, 3), fields)), 1)
        if dice.random() < 0.3:
            rows = [[Control(view, LINK, self._word())] for _ in range(dice.choice([3, 5, 100]))]
            body.insert(dice.randint(0, 1), ("branch", rows))
        if dice.random() < 0.12:
            login = self._page()
            body.insert(0, ("loop", self._controls(login, 2, 1) + self._controls(login, 1, 0)))
        closing = closing or self._controls(view, dice.randint(0, 1), 0)
        return [*(("step", [each]) for each in opening), *body, *(("step", [each]) for each in closing)]

    def _fork(self, view, fields, depth):
        """One of some sequences, taken once or again. An empty one makes the others optional."""
        dice = self.dice

        def sequence():
            steps = [("step", self._controls(view, dice.randint(1, 3), fields))]
            return [*steps, self._fork(view, fields, depth - 1)] if depth > 1 and dice.random() < 0.4 else steps

        return dice.choice(["fork", "fork", "forks"]), [sequence() for _ in range(dice.randint(1, 3))] + [
            []
        ] * dice.randint(0, 1)

    def _schedule(self, counts):
        batches = []
        for number, count in enumerate(counts):
            while count:
                size = min(count, self.dice.randint(1, 8) if self.order == "batches" else 1)
                batches.append([number] * size)
                count -= size
        self.dice.shuffle(batches)
        return [number for batch in batches for number in batch]

    def _path(self, task):
        dice, path = self.dice, []
        for kind, controls in task:
            if kind == "branch":
                path += dice.choice(controls)
            elif kind in ("fork", "forks"):
                for _ in range(1 if kind == "fork" else dice.randint(1, 3)):
                    path += self._path(dice.choice(controls))
            elif kind == "loop":
                path += controls * dice.randint(1, 3)
            elif kind == "any order":
                path += dice.sample(controls, len(controls))
            elif kind == "step" or dice.random() < kind:
                path += controls
        return path

    def _with_slips(self, path):
        """Swapped, skipped, redone and stray steps, and None for a pause."""
        dice, done = self.dice, path[:1]
        for control in path[1:-1]:
            if dice.random() >= self.sloppy / 2:
                done.insert(len(done) - (len(done) > 1 and dice.random() < self.sloppy), control)
            if dice.random() < self.sloppy / 2:
                done.append(dice.choice(done[-3:]))
            if dice.random() < self.sloppy:
                done += self._noise(dice.randint(1, 2)) if dice.random() < 0.7 else [dice.choice(self._toolbar)]
            if dice.random() < self.sloppy / 10:
                done.append(None)
        return done + path[-1:]

    def _with_detours(self, path):
        """Going back to redo some steps, leaving some out, looking something up elsewhere, and a coffee."""
        dice, path = self.dice, list(path)
        for _ in range(dice.randint(0, 4)):
            at, length = dice.randint(5, len(path) - 7), dice.randint(2, 5)
            kind = dice.choice(["again", "again", "without", "elsewhere", "pause"])
            if kind == "without":
                del path[at : at + length]
            else:
                back = dice.randint(1, at - 1)
                path[at:at] = {
                    "again": path[back : min(at, back + length)],
                    "elsewhere": self._noise(3 * length),
                    "pause": [None],
                }[kind]
        return path

    def _noise(self, clicks):
        return [self._clutter[int(len(self._clutter) ** self.dice.random()) - 1] for _ in range(clicks)]

    def _perform(self, number):
        dice = self.dice
        self._row += 1
        if self.between != "nothing" and dice.random() < 0.05:
            path = self._path(dice.choice(self.tasks))
            self._do(path[: dice.randint(1, len(path) // 2)])
            self._now += 1800 * SECOND
        first = len(self.actions)
        path = self._path(self.tasks[number])
        self._do(self._with_slips(self._with_detours(path) if self.long else path))
        self.runs.append((number, first, len(self.actions) - 1))
        between = dice.choice(["nothing", "pause", "noise"]) if self.between == "mixed" else self.between
        self._now += dice.randint(100, 900) * SECOND * (between == "pause")
        self._now += round(dice.uniform(0, 3) * SECOND) * (self.pace == "human")
        self._do(self._noise(dice.randint(1, 30) * (between == "noise")))

    def _do(self, controls):
        dice = self.dice
        for control in controls:
            if control is None:
                self._now += dice.randint(100, 600) * SECOND
                continue
            usual = self._waits.setdefault(control.name, dice.lognormvariate(0.6, 0.4))
            role, name = control.role * self.roles, control.name.replace("#", str(self._row))
            for op in ("click", control.op) if control.op else ("click",):
                self._now += round((2 if self.pace == "even" else usual * dice.lognormvariate(0, 0.5)) * SECOND)
                element = (role, name, "native") if op == "click" else ()
                self.actions.append(Action(self._now, len(self.actions), op, control.view, *element))


def f_score(truth, routines):
    """A run is right when it shares half of its and a true run's actions, and its routine is that task's.

    A task has one routine: the one that holds most of its runs. So a split and a merge both cost.
    """
    owner = {each: run for run in truth for each in range(run[1], run[2] + 1)}
    hits = {}
    for index, routine in enumerate(routines):
        for run in routine.runs:
            first, last = run.first.id, run.last.id
            for task, start, end in {owner[each] for each in range(first, last + 1) if each in owner}:
                if 2 * (min(last, end) - max(first, start) + 1) >= max(last, end) - min(first, start) + 1:
                    hits.setdefault((task, index), set()).add(start)
    right, tasks, taken = 0, set(), set()
    for (task, index), starts in sorted(hits.items(), key=lambda item: (-len(item[1]), item[0])):
        if task not in tasks and index not in taken:
            right += len(starts)
            tasks.add(task)
            taken.add(index)
    return 2 * right / (len(truth) + sum(len(routine.runs) for routine in routines))

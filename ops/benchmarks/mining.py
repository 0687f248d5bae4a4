"""CPU time of both miners on generated steps: python ops/benchmarks/mining.py [STEPS]."""

import random
import sys
import time
from collections.abc import Iterator
from itertools import count, cycle, islice

from dayfold.adapters.system.tokens import count_tokens
from dayfold.events.model import Action, View
from dayfold.events.time import SECOND
from dayfold.projections.routines.mining.routine import mine
from dayfold.projections.routines.overhead.overhead import Assumptions, overhead
from dayfold.projections.routines.overhead.symbols import corpora

STEPS_A_DAY = 5000
PAGES = [View("Browser", "Page", f"site{site}.example", f"https://site{site}.example/page") for site in range(20)]


def noise(dice: random.Random, names: int = 20_000) -> Iterator[int]:
    while True:
        yield int(names ** dice.random())


def tasks(dice: random.Random, kinds: int, longest: int, between: int) -> Iterator[int]:
    """Runs that skip 3% of their steps, with noise between them."""
    lengths = [dice.randint(3, longest) for _ in range(kinds)]
    while True:
        kind = dice.randrange(kinds)
        yield from (100_000 + 20 * (1000 * kind + step) for step in range(lengths[kind]) if dice.random() > 0.03)
        yield from islice(noise(dice), dice.randint(0, between))


def workloads() -> dict[str, Iterator[int]]:
    dice = random.Random(0)
    return {
        "noise over 20,000 names": noise(dice),
        "200 tasks in noise": tasks(dice, 200, 30, 60),
        "5 long tasks, no noise": tasks(dice, 5, 200, 0),
        "one 7-step loop": cycle(range(7)),
        "one 500-step loop": cycle(range(500)),
        "4 names at random": (dice.randrange(4) for _ in count()),
    }


def actions_of(names: Iterator[int], steps: int) -> list[Action]:
    actions = []
    for index, name in enumerate(islice(names, steps)):
        instant = (2 * index + index // STEPS_A_DAY * 76_400) * SECOND
        label = "".join(chr(97 + int(digit)) for digit in str(name))
        actions.append(Action(instant, index, "click", PAGES[name % len(PAGES)], "AXButton", label, "native"))
    return actions


def main() -> None:
    steps = int(sys.argv[1]) if len(sys.argv) > 1 else 250_000
    print(f"{steps:,} steps\n\n| input | overhead, s | n-grams | routines, s | routines |\n|---|---|---|---|---|")
    for name, names in workloads().items():
        actions = actions_of(names, steps)
        start = time.process_time()
        found = corpora(actions, lambda action: f"{action.id // STEPS_A_DAY:05}")
        grams = overhead(found, Assumptions(), count_tokens)["action"]["recurrence"]["routines"]
        middle = time.process_time()
        routines = len(mine(actions))
        seconds = time.process_time() - middle
        print(f"| {name} | {middle - start:.1f} | {grams:,} | {seconds:.1f} | {routines} |", flush=True)


if __name__ == "__main__":
    main()

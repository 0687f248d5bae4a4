"""Forgiving search: python ops/benchmarks/recall.py [EXPORT ...].

From each export it takes the subjects that held a minute or more, misremembers two words of each in several ways, and
counts how often the subject is among the first five that `search --order best` gives. It also asks for things that were
never seen. With no export, it measures speed on 510 simulated days.
"""

import os
import random
import re
import sys
import tempfile
import time
from collections import Counter
from collections.abc import Callable
from itertools import product
from pathlib import Path

from harness import DAYFOLD, McpClient, medians, peak_memory, report, run, started
from timesheet import synced

from dayfold import ActivityLog
from dayfold.events.text import normalize

SUBJECTS = 100
# Everyday things. Some exports have one word of a third of them, and that is not avoided.
NEVER_SEEN = [
    "\ngarden furniture",
    " tax return",
    " dentist appointment",
    " guitar chords",
    " marathon training",
    " chocolate cake",
    " mortgage rates",
    "\nwedding venue",
    " car insurance",
    " dog food",
    " passport renewal",
    " yoga class",
    " plumber quote",
    " camping gear",
    " piano lessons",
    "\nsolar panels",
    " baby stroller",
    " wine tasting",
    " electric scooter",
    " kitchen tiles",
    " football scores",
    " stock market",
    "\nbird watching",
    " knitting pattern",
    " ski resort",
    " visa application",
    " coffee grinder",
    " roof repair",
    " museum tickets",
    "\nswimming pool",
    " pension fund",
    " flower delivery",
    " horse riding",
    " vegan burger",
    " train strike",
    " leather boots",
    "\nfishing license",
    " tomato seeds",
    " blood pressure",
    " credit score",
    " lawn mower",
    " sushi restaurant",
    " opera house",
    " mountain bike",
    "\nwinter tyres",
    " hearing aid",
    " tennis racket",
    " bathroom mirror",
    " cruise ship",
    " jazz festival",
    " quantum computing",
    "\nroman empire",
    " black holes",
    " climate change",
    " french revolution",
    " protein folding",
    " sailing course",
    " pottery workshop",
    "\ndivorce lawyer",
    " energy bill",
    " allergy symptoms",
    " bread machine",
    " carpet cleaning",
    " diesel prices",
    " election results",
    "\nferry timetable",
    " golf clubs",
    " hiking trails",
    " immune system",
    " jungle safari",
    " karate belt",
    " laundry detergent",
    "\nmedieval castle",
    " nuclear fusion",
    " olive harvest",
    " parking permit",
    " quilt fabric",
    " rabbit hutch",
    " salmon recipe",
    "\ntattoo removal",
    " umbrella stand",
    " violin strings",
    " whale migration",
    " xylophone mallets",
    " yacht charter",
    " zebra crossing",
    "\nantique clocks",
    " bonsai pruning",
    " cheese fondue",
    " desert island",
    " eagle nest",
    " fossil hunting",
    " granite countertop",
    "\nhoney bees",
    " igloo building",
    " jigsaw puzzle",
    " kettlebell swing",
    " lemon tart",
    " mushroom foraging",
    " noodle soup\n",
]
ENDINGS = ("s", "ing", "ed", "a", "ie", "ow", "en", "es")


def _swapped(word: str, dice: random.Random) -> str:
    at = dice.randrange(len(word) - 1)
    return word[:at] + word[at + 1] + word[at] + word[at + 2 :]


def _dropped(word: str, dice: random.Random) -> str:
    at = dice.randrange(len(word))
    return word[:at] + word[at + 1 :]


def _mistyped(word: str, dice: random.Random) -> str:
    at = dice.randrange(len(word))
    return word[:at] + dice.choice(word) + word[at + dice.randrange(2) :]


def _inflected(word: str, dice: random.Random) -> str:
    return word[: max(5, len(word) - dice.randrange(3))] + dice.choice(ENDINGS)


WAYS: dict[str, Callable[[list[str], random.Random], list[str]]] = {
    "two letters swapped in each word": lambda words, dice: [_swapped(word, dice) for word in words],
    "a letter left out of each": lambda words, dice: [_dropped(word, dice) for word in words],
    "a wrong or extra letter in each": lambda words, dice: [_mistyped(word, dice) for word in words],
    "other endings": lambda words, dice: [_inflected(word, dice) for word in words],
    "no accents, in the other order": lambda words, _: [normalize(word) for word in reversed(words)],
    "a word that is not there": lambda words, dice: [*words, dice.choice(("article", "notes", "tutorial", "overview"))],
    "an ending, a typo and a word too many": lambda w, dice: [_inflected(w[0], dice), _swapped(w[1], dice), "thing"],
}


def first_five(log: ActivityLog, query: str) -> list[str]:
    found = log.search(query, order="best")
    return list(dict.fromkeys(each.get("subject", "") for each in [*found["hits"], *found.get("similar", ())]))[:5]


def recall(export: str, store: Path) -> None:
    dice, right, asked = random.Random(1), Counter[str](), 0
    with ActivityLog(export, store=store, tz="UTC") as log:
        rows = log.summary("1981-01-01", by="subject")["rows"]
        names = {row["subject"]: re.findall(r"[^\W\d_]{5,}", row["subject"].lower()) for row in rows}
        counts = Counter(word for words in names.values() for word in set(words))
        chosen = sorted(
            {r["subject"] for r in rows if r["minutes"] >= 1 and len(set(names[r["subject"]])) > 1} - {"(no subject)"}
        )
        for name in dice.sample(chosen, min(SUBJECTS, len(chosen))):
            words = dice.sample(sorted(set(names[name])), 2)
            # No search could put it among five if more than five subjects have both words.
            if min(counts[word] for word in words) > 5 and sum(set(words) <= set(own) for own in names.values()) > 5:
                continue
            asked += 1
            right.update(way for way, twist in WAYS.items() if name in first_five(log, " ".join(twist(words, dice))))
        empty = sum(not first_five(log, query) for query in NEVER_SEEN)
    print(f"{Path(export).name}: {len(names):,} subjects, of which {asked} are asked for")
    for way in WAYS:
        print(f"  {way}: {right[way] / asked:.0%}")
    print(f"  all: {right.total() / asked / len(WAYS):.1%} in the first five")
    print(f"  never seen: {empty} of {len(NEVER_SEEN)} give nothing", flush=True)


def speed(scratch: Path) -> None:
    flags = synced(scratch, 510, 1.0)
    queries = ("invoice", "invocie refunds", "sourdough kayak", "stale checkouts sumary")
    for query in queries:
        report(
            f"`search {query}`, whole process",
            *medians([lambda _, q=query: run(DAYFOLD, "search", q, *flags)], range(5)),
        )
    with started(DAYFOLD, "mcp", *flags) as process:
        server = McpClient(process)
        server.call("get_context")
        time.sleep(3)
        report("a server's first search", *medians([lambda _: server.call("search_activity", query="x y z")], range(1)))
        for query, order in product(queries, ("newest", "best")):
            ask = {"query": query, "order": order}
            report(
                f"{query!r} on a server, {order} first",
                *medians([lambda _, a=ask: server.call("search_activity", **a)], range(7)),
            )
        print(f"  the server's peak memory: {peak_memory(server.pid):.0f} MB")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        os.environ["DAYFOLD_HOME"] = scratch
        for number, path in enumerate(sys.argv[1:]):
            recall(path, Path(scratch, f"{number}.sqlite"))
        if not sys.argv[1:]:
            speed(Path(scratch))

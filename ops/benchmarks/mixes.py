"""The F-score for runs on generated mixes of tasks: python ops/benchmarks/mixes.py [FIRST SEED]."""

import sys
from pathlib import Path
from statistics import fmean

from dayfold.projections.routines.mining.routine import mine

sys.path.insert(0, str(Path(__file__).parents[2] / "tests" / "support"))
from task_mixes import Mix, f_score

# The miner was tuned on seeds under 1,000.
FIRST_SEED, MIXES = 20_000, 200
KINDS = {
    "all": lambda mix: True,
    "no pause between runs": lambda mix: mix.between == "nothing",
    "four or five runs of each task": lambda mix: mix.most == 5,
    "no URLs and no roles": lambda mix: not mix.urls and not mix.roles,
    "half of the steps shared by all tasks": lambda mix: mix.everyday == 0.5,
    "branches and loops within each other": lambda mix: mix.nested,
    "no slips": lambda mix: not mix.sloppy,
    "a slip at every other step": lambda mix: mix.sloppy == 0.2,
}
LONG = "long tasks with detours, repeated steps and slips (not in all)"


def score_of(mix: Mix) -> tuple[float, float]:
    routines = mine(mix.actions)
    found = {(run.first.id, run.last.id) for routine in routines for run in routine.runs}
    return f_score(mix.runs, routines), fmean(run[1:] in found for run in mix.runs)


def main() -> None:
    first = int(sys.argv[1]) if len(sys.argv) > 1 else FIRST_SEED
    scores: dict[str, list[tuple[float, float]]] = {kind: [] for kind in KINDS}
    for seed in range(first, first + MIXES):
        score = score_of(mix := Mix(seed))
        for kind, holds in KINDS.items():
            scores[kind] += [score] * holds(mix)
    scores[LONG] = [score_of(Mix(seed, long=True)) for seed in range(first, first + MIXES // 4)]
    print("| mixes | how many | F-score | runs with exact borders |\n|---|---|---|---|")
    for kind, own in scores.items():
        mean, exact = map(fmean, zip(*own, strict=True))
        print(f"| {kind} | {len(own)} | {mean:.2f} | {exact:.0%} |")


if __name__ == "__main__":
    main()

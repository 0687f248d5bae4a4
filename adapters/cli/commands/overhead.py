"""overhead."""

from argparse import ArgumentParser, Namespace
from collections.abc import Callable

from ....projections.ledger.document import Json
from ....projections.routines.overhead.overhead import SCREENS, Assumptions
from ...queries.overhead import ASSUMPTIONS, checked, overhead
from ..options import add_format, add_period, open_reader, print_data, print_table, selection_of, tell


def _ratio(figures: Json) -> str:
    return "{median:.0f}x ({q1:.0f}-{q3:.0f})".format_map(figures)


def _percent(name: str) -> Callable[[Json], str]:
    return lambda figures: "" if figures.get(name) is None else f"{figures[name]:.1%}"


def _arm(name: str) -> Callable[[Json], str]:
    return lambda figures: "{tokens:,} tokens, ${dollars:,.2f}, saves {saving:.1%}".format_map(figures[name])


# The label, the group of figures, and how to show it.
_ROWS: list[tuple[str, str, Callable[[Json], str]]] = [
    ("steps", "recurrence", "{steps:,}".format_map),
    ("routines (frequent n-grams)", "recurrence", "{routines:,}".format_map),
    ("h_raw", "recurrence", _percent("h_raw")),
    ("h_specific", "recurrence", _percent("h_specific")),
    ("days fitted + held out", "holdout", "{training_days} + {held_out_days}".format_map),
    ("h on the fitted days", "holdout", _percent("h_training")),
    ("h on the held-out days", "holdout", _percent("h_held_out")),
    ("steps per routine, median", "routine_steps", "{median:g}".format_map),
    ("script tokens, median", "script_tokens", "{median:g}".format_map),
    ("plan tokens P, median", "plan_tokens", "{median:g}".format_map),
    ("guard coverage g, median", "guard_coverage", _percent("median")),
    ("R_inject, median (quartiles)", "r_inject", _ratio),
    ("R_info, median (quartiles)", "r_info", _ratio),
    ("R_info, by screen", "r_info", lambda figures: " / ".join(f"{x:.0f}x" for x in figures["by_screen"].values())),
    ("fleet ceiling, in sample", "fleet_ceiling", _percent("in_sample")),
    ("fleet ceiling, held out", "fleet_ceiling", _percent("held_out")),
    ("arm A, the agent alone", "three_arms", lambda arms: "{tokens:,} tokens, ${dollars:,.2f}".format_map(arms["a"])),
    ("arm B, plan in context", "three_arms", _arm("b")),
    ("arm C, local replay", "three_arms", _arm("c")),
    ("cost per task, no memory", "amortized", "${dollars_without_memory:.4f}".format_map),
    ("cost per task, amortized", "amortized", "${dollars_per_task:.4f}".format_map),
]


def add_overhead(parser: ArgumentParser) -> None:
    add_period(parser, lengths=("hours", "days"))
    add_format(parser, ["text", "json", "yaml", "md"])
    group = parser.add_argument_group("assumptions")
    for name, (_, meaning) in ASSUMPTIONS.items():
        default = getattr(Assumptions(), name)
        text = meaning if default is None else f"{meaning} (default {default:g})"
        group.add_argument(f"--{name.replace('_', '-')}", type=float, default=default, metavar="X", help=text)


def run_overhead(args: Namespace) -> None:
    assumptions = checked(Assumptions(**{name: getattr(args, name) for name in ASSUMPTIONS}))
    with open_reader(args) as reader:
        answer = overhead(reader, selection_of(args).period(reader), assumptions)
    if args.format in ("json", "yaml"):
        print_data(answer, args.format)
    else:
        print("{from} to {to}\n".format_map(answer))
        print_table(_rows(answer), ["figure", "basis", "action", "url"], args.format)
        print("", *_premises(answer), sep="\n")
    if not answer["action"]["recurrence"]["routines"]:
        tell("no sequence of named steps recurs three times in this window, so there is nothing to price")
    elif "holdout" not in answer["action"]:
        tell("the holdout needs two active days, so h is in sample")


def _rows(answer: Json) -> list[Json]:
    rows: list[Json] = []
    for label, name, show in _ROWS:
        groups = {column: answer[column][name] for column in ("action", "url") if name in answer[column]}
        cells = {column: show(group) for column, group in groups.items()}
        if any(cells.values()):
            rows.append({"figure": label, "basis": next(iter(groups.values()))["basis"], **cells})
    return rows


def _premises(answer: Json) -> list[str]:
    per_step = answer["c_agent_per_step"]
    screens = ", ".join(f"{per_step[name]:,.0f} at {width}x{height}" for name, (width, height) in SCREENS.items())
    lines = [f"C_agent (modelled), tokens per step: {screens}."]
    if arms := answer["action"].get("three_arms"):
        lines += [
            "The arms price {occurrences:,} occurrences that share no step, "
            "at ${dollars_per_million_tokens:g} per million tokens.".format_map(arms),
            f"Arm B assumes P + {arms['inject_share']:g} x A (--inject-share).",
            "Amortized with h={h:g} q={q:g} p={p:g} N={n:g} C_miss=${c_miss:g} C_hit=${c_hit:g} "
            "C_verify=${c_verify:g} C_wrong=${c_wrong:g} C_write=${c_write:g}.".format_map(
                answer["action"]["amortized"]
            ),
        ]
    return lines

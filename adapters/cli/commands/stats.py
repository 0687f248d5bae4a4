"""stats."""

from argparse import ArgumentParser, Namespace
from typing import Any

from ...evaluation.stats import characterize
from ..options import add_format, add_period, open_reader, print_data, print_table, selection_of

_HEADINGS = {
    "corpus": "Corpus",
    "heartbeats": "Idle heartbeats",
    "elements": "Element trees",
    "cadence": "Cadence, within one monitor",
    "tokens": "Tokens of the median day (cl100k_base)",
    "typing": "Page typing",
    "durations": "Frame durations",
}
_BAR = 30


def add_stats(parser: ArgumentParser) -> None:
    add_period(parser)
    add_format(parser, ["text", "json", "yaml"])


def _figure(name: str, value: Any) -> tuple[str, str]:
    label = name.replace("_pct", "").replace("_", " ")
    if value is None or value == {}:
        return label, "none"
    if name == "skipped_rows":
        return label, ", ".join(f"{count:,} {reason}" for reason, count in value.items())
    unit = "%" if "_pct" in name else "x" if name.startswith("raw_to_") else ""
    return label, value if isinstance(value, str) else f"{value:,}{unit}"


def _print_section(heading: str, section: dict[str, Any]) -> None:
    if reason := section.get("not_available"):
        print(f"{heading}\n  not available: {reason}")
        return
    print(heading)
    tables = [name for name, value in section.items() if isinstance(value, list)]
    for label, text in (_figure(name, value) for name, value in section.items() if name not in tables):
        print(f"  {label:<33}{text:>11}")
    for name in tables:
        if not (rows := section[name]):
            continue
        print(f"\n{name.replace('_', ' ').capitalize()}")
        if name == "histogram":
            most = max(row["frames"] for row in rows) or 1
            rows = [row | {"": "#" * -(-_BAR * row["frames"] // most)} for row in rows]
        print_table(rows, list(rows[0]), "text")


def run_stats(args: Namespace) -> None:
    with open_reader(args) as reader:
        answer = characterize(reader, selection_of(args).period(reader))
    if args.format != "text":
        print_data(answer, args.format)
        return
    for number, (name, heading) in enumerate(_HEADINGS.items()):
        _print_section("\n" * bool(number) + heading, answer[name])

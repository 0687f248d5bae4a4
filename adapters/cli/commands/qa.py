"""qa export, qa grade and qa run."""

import sys
from argparse import SUPPRESS, ArgumentParser, Namespace
from pathlib import Path
from typing import Any

from ....events.errors import DayfoldError
from ...evaluation.benchmark import MAX_DAYS, REPRESENTATIONS, SUMMARIZE, Benchmark, build
from ...evaluation.endpoint import APIS, KEY_VARIABLE, Endpoint
from ...evaluation.folder import KEY, SHEET, read_key, require_unedited, write_folder
from ...evaluation.grading import GROUPS, grade, read_answers
from ...evaluation.runner import QaJob
from ...queries.selection import check_number
from ...system.tokens import count_tokens
from ..options import add_format, add_period, add_shared, open_reader, print_data, print_table, selection_of, tell

DEFAULT_DAYS = 8


def _path(text: str) -> Path:
    return Path(text).expanduser()


def add_qa(parser: ArgumentParser) -> None:
    # With no defaults of their own, these do not undo the same options given before the action.
    shared = ArgumentParser(add_help=False, argument_default=SUPPRESS)
    add_shared(shared)
    actions = parser.add_subparsers(dest="action", required=True)

    def action(name: str, purpose: str) -> ArgumentParser:
        own = actions.add_parser(name, help=purpose, description=purpose, parents=[shared], allow_abbrev=False)
        own.add_argument("folder", type=_path, help="the benchmark's folder")
        return own

    export = action("export", f"write prompts and an answer key, by default for the last {DEFAULT_DAYS} active days")
    grading = action("grade", "score files of answers")
    run = action("run", "send the prompts to a model, and score its answers")
    grading.add_argument("answers", nargs="+", type=_path, help="JSON, JSON lines, CSV, or a model's saved reply")
    run.add_argument("--url", required=True, help=f"the endpoint, as https://HOST/v1; its key is in {KEY_VARIABLE}")
    run.add_argument("--model", required=True, help="the model's name at that endpoint")
    run.add_argument("--api", choices=APIS, help="the endpoint's kind (default: openai, unless the URL is Anthropic's)")
    run.add_argument("--only", action="append", choices=REPRESENTATIONS, help="ask only from this representation")
    run.add_argument("--timeout", type=float, default=300, help="seconds to wait for a reply (default 300)")
    run.add_argument("--yes", action="store_true", help="send without asking")
    for each in (export, run):
        add_period(each)
    for each in (grading, run):
        add_format(each, ["text", "json", "yaml"])


def _benchmark(args: Namespace) -> Benchmark:
    """Always made afresh, so that nothing forgotten since an export can be sent."""
    with open_reader(args) as reader:
        source, period = reader.sources[0], selection_of(args).period(reader)
        if not period.days:
            raise DayfoldError("the benchmark asks about whole days; give --from and --to as YYYY-MM-DD")
        days, most = reader.day_names(source, period), MAX_DAYS
        if selection_of(args).names_time:
            if len(days) > MAX_DAYS:
                raise DayfoldError(f"the window holds over {MAX_DAYS} active days; narrow it with --from and --to")
        elif (args.folder / KEY).exists():
            days = [each.day for each in read_key(args.folder).days]
        else:
            # Today is still changing, so a run on it could not be resumed.
            days, most = [day for day in days if day < reader.calendar.today()] or days, DEFAULT_DAYS
        return build(reader, days, most, tell)


def _export(args: Namespace) -> None:
    benchmark = _benchmark(args)
    write_folder(args.folder, benchmark)
    rows = [
        {
            "day": day.day,
            "questions": len(day.questions),
            **{f"{name}_tokens": count_tokens(benchmark.prompts[day.day, name]) for name in ("raw", "frames", "block")},
            "top_app": day.apps[0],
            "oracle_min": day.oracle_minutes,
            "ledger_min": day.ledger_minutes,
            "wall_min": day.ledger_wall_minutes,
        }
        for day in benchmark.key.days
    ]
    print_table(rows, list(rows[0]), "text")
    tell(f"wrote {len(benchmark.prompts)} prompts to {args.folder / 'prompts'}; they hold window titles and URLs")
    tell(f"put the reply to each DAY-{SUMMARIZE}.txt into DAY-summary.txt, and show the model no {KEY}")
    tell(f"save the replies, or fill in {SHEET}; then run `dayfold qa grade {args.folder} FILE...`")


def _band(score: dict[str, Any]) -> str:
    return "{pct}% ({wilson_95[0]}-{wilson_95[1]})".format_map(score)


def _total_label(group: str) -> str:
    return "all kinds" if group == "all" else f"all {group} kinds"


def _listed(what: str, names: list[str]) -> None:
    if names:
        more = f" and {len(names) - 5} more" if len(names) > 5 else ""
        print(f"{len(names)} {what}: {', '.join(name[:60] for name in names[:5])}{more}")


def _print_grades(report: dict[str, Any], form: str) -> None:
    if form != "text":
        print_data(report, form)
        return
    for result in report["results"]:
        print(f"{result['representation']}: {result['days']} of {report['days']} days")
        scores = result["kinds"] | {_total_label(name): result[name] for name in GROUPS if name in result}
        rows = [
            {
                "kind": kind,
                "questions": score["questions"],
                "within 30%, 45 min": _band(score["default"]),
                "within 10%, 15 min": _band(score["strict"]),
                "constant": f"{score['constant_pct']}%",
            }
            for kind, score in scores.items()
        ]
        print_table(rows, list(rows[0]), "text")
        if result["duration_answers"]:
            print("duration error: {duration_error_pct}% over {duration_answers} day(s)".format_map(result))
        print("invented: {invented} of {absent_probes} absent facts".format_map(result))
        _listed("missing, counted wrong", result["missing"])
        _listed("unreadable, counted wrong", result["unreadable"])
        print()
    _listed("prompt(s) with no answer, left out", report["unanswered_prompts"])
    _listed("repeated id(s), counted once", report["duplicate_ids"])
    _listed("unknown id(s), not scored", report["unknown_ids"])
    print("Brackets are 95% Wilson intervals. `constant` is the best that one fixed answer to each kind would score.")


def _confirm(args: Namespace, endpoint: Endpoint, prompts: list[str]) -> None:
    route = " through your proxy" * endpoint.is_proxied + ", unencrypted" * endpoint.is_exposed
    tell(
        f"your data will leave this machine{' if that server passes it on' * endpoint.is_local}: {len(prompts)} "
        f"prompt(s), about {sum(map(count_tokens, prompts)):,} tokens of app names, window titles, URLs and times, "
        f"go to {endpoint.address}{route}"
    )
    if args.yes:
        return
    if not (sys.stdin and sys.stdin.isatty()):
        raise DayfoldError(f"nothing was sent; read the prompts in {args.folder}, and pass --yes to agree")
    print("Send them? [y/N] ", end="", file=sys.stderr, flush=True)
    if sys.stdin.readline().strip().lower() not in ("y", "yes"):
        raise DayfoldError("nothing was sent; answer yes to send")


def _run(args: Namespace) -> int:
    check_number("--timeout", args.timeout, 0.1, 86_400)
    endpoint = Endpoint(args.url, args.api, args.model, args.timeout)
    benchmark = _benchmark(args)
    write_folder(args.folder, benchmark)
    require_unedited(args.folder, benchmark)
    run = QaJob(args.folder, benchmark, endpoint, [name for name in REPRESENTATIONS if name in (args.only or [name])])
    if pending := run.pending():
        _confirm(args, endpoint, [benchmark.prompts[each] for each in pending])
    run.ask(tell)
    if not (answers := list(run.answers())):
        raise DayfoldError("the endpoint refused every prompt; check --model, and the size of its context")
    _print_grades({"model": endpoint.model} | grade(benchmark.key, answers), args.format)
    if left := run.pending():
        tell(f"{len(left)} prompt(s) got no reply; the same command asks only those again")
    return 1 if left else 0


def run_qa(args: Namespace) -> int:
    if args.action == "run":
        return _run(args)
    if args.action == "export":
        _export(args)
    else:
        _print_grades(grade(read_key(args.folder), read_answers(args.answers)), args.format)
    return 0

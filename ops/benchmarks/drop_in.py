"""One program for both packages: `drop_in.py PACKAGE CAPTURE DAY` prints what each expression gives, as JSON."""

import importlib
import json
import sys

package = importlib.import_module(sys.argv[1])
capture, day = sys.argv[2:]
log = package.ActivityLog(capture)
doc, with_text = log.day(day), log.day(day, include_text=True)
frame = doc.frames[2]


def times(document):
    return [(each.start, each.end, each.duration_min) for each in document.frames]


def missing():
    try:
        package.ActivityLog(f"{capture}.absent").day()
    except package.RecorderDBNotFound as error:
        return isinstance(error, FileNotFoundError)


def has_text(document):
    return any("text" in each.get("input", {}) for each in document["frames"])


EXPRESSIONS = {
    "SCHEMA_VERSION": lambda: (package.SCHEMA_VERSION, doc.schema_version),
    "COMM_KINDS": lambda: sorted(package.COMM_KINDS),
    "RecorderDBNotFound": missing,
    "types": lambda: (isinstance(doc, package.ActivityDocument), isinstance(frame, package.ActivityFrame)),
    "WorkPattern": lambda: isinstance(log.patterns(days=3650)[0], package.WorkPattern),
    "CommSurface": lambda: isinstance(log.communications(day=day)[0], package.CommSurface),
    "TitleItem": lambda: isinstance(log.communications(day=day)[0].titles[0], package.TitleItem),
    "frame.index": lambda: [each.index for each in doc.frames],
    "frame.wall_min": lambda: max(abs(each.wall_min - each.duration_min) for each in doc.frames) > 1,
    "frame fields": lambda: (frame.app, frame.site, frame.start, frame.end, frame.windows, frame.evidence),
    "frame.to_dict": lambda: frame.to_dict()["id"],
    "input.keystrokes": lambda: sum(each.input.keystrokes for each in doc.frames) > 0,
    "input.text_snippets": lambda: [any(each.input.text_snippets for each in d.frames) for d in (doc, with_text)],
    "omitted_below_min": lambda: (doc.omitted_below_min, doc.min_minutes),
    "coverage": lambda: (doc.coverage["active_minutes"], doc.coverage["gaps"], doc.window["day"]),
    "debug": lambda: (doc.debug, len(log.day(day, debug=True).debug["sessionization"])),
    "to_dict": lambda: [has_text(with_text.to_dict(include_input_text=each)) for each in (False, True)],
    "to_json": lambda: [has_text(json.loads(package.to_json(with_text, include_input_text=each))) for each in (0, 1)],
    "to_yaml": lambda: package.to_yaml(doc).splitlines()[0],
    "to_markdown": lambda: package.to_markdown(doc).startswith("# "),
    "context_block": lambda: package.context_block(doc, max_frames=10).startswith("USER ACTIVITY"),
    "context": lambda: log.context(hours=2, max_frames=5, include_text=True).startswith("USER ACTIVITY"),
    "day_context": lambda: log.day_context(day, min_minutes=1).startswith("USER ACTIVITY"),
    "dwell_cap": lambda: times(log.day(day, dwell_cap=15)),
    "session_gap": lambda: times(log.day(day, session_gap=120)),
    "merge_flicker": lambda: times(log.day(day, merge_flicker=5)),
    "window": lambda: times(log.window(f"{day}T10:00:00", f"{day}T12:00:00")),
    "apps": lambda: log.apps(day)[0].app,
    "parse_url": lambda: package.parse_url("https://github.com/acme/api/pull/12").entity,
}


def outcome(expression):
    try:
        return expression()
    except Exception as error:
        return f"{sys.argv[1]} raised {error!r}"


print(json.dumps({name: outcome(expression) for name, expression in EXPRESSIONS.items()}))

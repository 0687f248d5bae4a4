"""A document as Markdown."""

from ..ledger.document import Json
from .tables import escape_markdown, markdown_table


def _on_screen(frame: Json) -> str:
    pages = [": ".join(filter(None, (page["kind"], page.get("entity")))) for page in frame.get("pages", ())]
    subjects = [each["name"] for each in frame.get("subjects", ()) if each["name"]]
    shown = [*(subjects[:3] or frame.get("windows", ())[:1]), *pages[:3]]
    return "; ".join(shown) + (f"; +{len(pages) - 3} more pages" if len(pages) > 3 else "")


def _input(frame: Json) -> str:
    volume = frame.get("input", {})
    return ", ".join(f"{count} {name}" if name != "text" else f"typed: {count}" for name, count in volume.items())


def to_markdown(document: Json) -> str:
    window, coverage = document["window"], document["coverage"]
    span = window.get("day") or f"{window['start_utc']} to {window['end_utc']} UTC"
    parts = [f"# Activity {span}"]
    if "stale" in document:
        parts.append(f"**Not current:** {escape_markdown(document['stale'])}")
    parts += [f"**Warning:** {escape_markdown(each)}" for each in document.get("warnings", ())]
    if coverage["frames_analyzed"]:
        parts.append(
            f"**Coverage:** {coverage['first_activity']} to {coverage['last_activity']} ({window['timezone']}), "
            f"{coverage['screen_minutes']} min on screen across {coverage['distinct_apps']} apps"
            + (f", {coverage['idle_minutes']} min of it idle" if coverage.get("idle_minutes") else "")
            + (f"; {coverage['private_minutes']} min private, not shown" if "private_minutes" in coverage else "")
        )
    else:
        parts.append("Nothing was captured in this window.")
    if coverage["gaps"]:
        parts.append(
            "**Gaps:** " + ", ".join("{start}-{end} ({minutes} min)".format(**gap) for gap in coverage["gaps"])
        )
    rows = [
        {
            "#": frame["id"],
            "Time": f"{frame['start'][:5]}-{frame['end'][:5]}",
            "App / Site": f"{frame['app']} ({frame['site']})" if "site" in frame else frame["app"],
            "Active": f"{frame['duration_min']}m",
            "On screen": _on_screen(frame),
            "Input": _input(frame),
            "Interruptions": len(frame.get("interruptions", ())) or None,
            "Evidence": frame["evidence"]["frame_ids"] + " (pruned)" * ("pruned" in frame["evidence"]),
        }
        for frame in document["frames"]
    ]
    if rows:
        parts.append(markdown_table(rows, list(rows[0])))
    if "omitted" in document:
        parts.append("Omitted: {below_min_minutes} frames under {min_minutes} min.".format(**document["omitted"]))
    if uncounted := coverage["skipped_rows"] | {k: n for k, n in coverage["unattributed_input"].items() if n}:
        parts.append("In no frame: " + escape_markdown(", ".join(f"{n} {name}" for name, n in uncounted.items())))
    if labels := [{"namespace": name, **each} for name, own in document.get("inferred", {}).items() for each in own]:
        parts += [
            "## Inferred, not measured",
            markdown_table(labels, ["namespace", "label", "start", "end", "confidence", "evidence"]),
        ]
    parts += ["## Blind spots", "\n".join(f"- {escape_markdown(spot)}" for spot in document["blind_spots"])]
    return "\n\n".join(parts)

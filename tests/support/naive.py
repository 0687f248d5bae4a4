"""The paper's algorithm, transcribed as plainly as possible. It shares no code with the product but URL typing."""

from collections import Counter
from datetime import UTC, datetime, timedelta
from itertools import pairwise
from typing import NamedTuple

from dayfold import parse_url

S = 1_000_000
D, G, F, IDLE = 90 * S, 300 * S, 20 * S, 180 * S
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)
SECRET_APP = "1Password"


class Shot(NamedTuple):
    time: int
    id: int
    app: str
    title: str
    url: str | None
    monitor: str
    machine: str

    @property
    def key(self):
        return ("", "") if self.app == SECRET_APP else (self.app, self.url.split("/")[2] if self.url else "")


class Act(NamedTuple):
    time: int
    id: int
    counter: str
    amount: int
    app: str
    machine: str


def at(time, zone=UTC):
    return (EPOCH + timedelta(microseconds=time)).astimezone(zone)


def minutes(time):
    return round(time / S / 60, 1)


def name_apps(shots, acts, skipped, repaired):
    usable = []
    for shot in shots:
        if shot.app:
            usable.append(shot)
            continue
        lenders = [a for a in acts if a.machine == shot.machine and a.app and 0 <= shot.time - a.time <= G]
        elsewhere = [
            s
            for s in shots
            if s.machine == shot.machine and s.app and s.monitor != shot.monitor and abs(s.time - shot.time) <= D
        ]
        if lenders and not elsewhere:
            usable.append(shot._replace(app=max(lenders).app))
            repaired["app_from_input"] += max(lenders).app != SECRET_APP
        else:
            skipped["no_app"] += 1
    return usable


def segment(stream):
    """Algorithm 1, lines 1 to 12."""
    segments, current, after_break = [], None, True
    for index, shot in enumerate(stream):
        if current is None or shot.key != current["key"]:
            current = {"key": shot.key, "shots": [], "active": 0, "after_break": after_break, "interruptions": []}
            segments.append(current)
            after_break = False
        current["shots"].append(shot)
        delta = stream[index + 1].time - shot.time if index + 1 < len(stream) else None
        if delta is not None and delta <= G:
            current["active"] += min(delta, D)
        else:
            current, after_break = None, True
    return segments


def merge_flickers(segments):
    """Algorithm 1, lines 13 to 17."""
    index = 0
    while index + 2 < len(segments):
        a, b, again = segments[index : index + 3]
        brief = b["shots"][-1].time - b["shots"][0].time <= F
        if a["key"] == again["key"] and a["key"][0] and brief and not b["after_break"] and not again["after_break"]:
            a["shots"] += again["shots"]
            a["active"] += again["active"]
            a["interruptions"] += [b] if b["key"][0] else []
            del segments[index + 1 : index + 3]
        else:
            index += 1
    return [each for each in segments if each["key"][0]]


def describe(part, inputs):
    ids = [shot.id for shot in part["shots"]]
    entry = {"app": part["key"][0], "site": part["key"][1], "evidence": {"frame_ids": f"{min(ids)}..{max(ids)}"}}
    entry["input"] = dict(+sum((inputs[shot] for shot in part["shots"]), Counter()))
    return entry


def present(entry):
    return {key: value for key, value in entry.items() if value not in ("", [], {}, None)}


def frame_entry(position, frame, inputs, idle, zone):
    first, last = frame["shots"][0], frame["shots"][-1]
    duration, wall = minutes(frame["active"]), minutes(last.time - first.time)
    idle_time = sum(idle[shot] for shot in frame["shots"])
    pages = Counter((parse_url(shot.url).kind, parse_url(shot.url).entity) for shot in frame["shots"] if shot.url)
    entry = describe(frame, inputs) | {
        "id": f"f-{position:04}",
        "uid": f"local-{first.time // 1000}-{first.id}",
        "start": f"{at(first.time, zone):%H:%M:%S}",
        "end": f"{at(last.time, zone):%H:%M:%S}",
        "start_utc": f"{at(first.time):%Y-%m-%dT%H:%M:%S}",
        "duration_min": duration,
        "idle_minutes": minutes(idle_time) if idle_time else None,
        "wall_min": wall if abs(wall - duration) > 1 else None,
        "windows": [title for title, _ in Counter(shot.title for shot in frame["shots"] if shot.title).most_common(3)],
        "pages": [present({"kind": k, "entity": e, "count": n if n > 1 else None}) for (k, e), n in pages.items()],
        "interruptions": [
            present(describe(each, inputs) | {"seconds": round(each["active"] / S, 1)})
            for each in frame["interruptions"]
        ],
    }
    return present(entry) | {"monitor": "/".join(filter(None, (first.machine, first.monitor)))}


def coverage(shots, zone):
    times = sorted(shot.time for shot in shots)
    active, span = len({time // (60 * S) for time in times}), (times[-1] - times[0]) // (60 * S) if times else 0
    return {
        "first_activity": f"{at(times[0], zone):%H:%M}" if times else "?",
        "last_activity": f"{at(times[-1], zone):%H:%M}" if times else "?",
        "active_minutes": active,
        "span_minutes": span,
        "coverage_pct": min(100, 100 * active // span) if span else 0,
        "frames_analyzed": len(shots),
        "distinct_apps": len({shot.app for shot in shots}),
        "gaps": [
            {"start": f"{at(a, zone):%H:%M}", "end": f"{at(b, zone):%H:%M}", "minutes": (b - a) // (60 * S)}
            for a, b in zip(times, times[1:], strict=False)  # noqa: RUF007
            if b - a > G
        ],
    }


def follows_secret(act, acts, shots):
    """Input that names no app went where the last went that does, until a snapshot shows otherwise."""
    placed = [a for a in acts if a.machine == act.machine and a <= act and (a.app or a.counter == "clicks")]
    if not placed or placed[-1].app != SECRET_APP or act.time - placed[-1].time >= D:
        return False
    return not any(shot.machine == act.machine and placed[-1].time < shot.time <= act.time for shot in shots)


def dwells(shots):
    """What each snapshot earns."""
    earned = dict.fromkeys(shots, 0)
    for monitor in {(shot.machine, shot.monitor) for shot in shots}:
        for shot, following in pairwise(s for s in shots if (s.machine, s.monitor) == monitor):
            earned[shot] = min(following.time - shot.time, D) if following.time - shot.time <= G else 0
    return earned


def idle_dwells(shots, acts):
    """The part of each dwell within a stretch of three minutes that was seen and saw no input."""
    idle, earned = {}, dwells(shots)
    for machine in {shot.machine for shot in shots}:
        own, touches = [s for s in shots if s.machine == machine], {a.time for a in acts if a.machine == machine}
        stretches = []
        for start, end in pairwise(sorted({shot.time for shot in own} | touches)):
            before, after = [s for s in own if s.time <= start], [s for s in own if s.time >= end]
            if before and after and after[0].time - before[-1].time <= G and before[-1].app != SECRET_APP:
                goes_on = stretches and stretches[-1][1] == start and start not in touches
                stretches.append((stretches.pop()[0] if goes_on else start, end))
        for shot in own:
            shares = (min(shot.time + earned[shot], b) - max(shot.time, a) for a, b in stretches if b - a >= IDLE)
            idle[shot] = sum(max(0, share) for share in shares) * (shot.app != SECRET_APP)
    return idle


def time_on_screen(shots, acts):
    """Each moment once; and the idle and the private time, which count on each monitor."""
    earned, reached, seen = dwells(shots), 0, 0
    for shot in shots:
        if shot.app != SECRET_APP:
            seen += max(0, shot.time + earned[shot] - max(reached, shot.time))
            reached = max(reached, shot.time + earned[shot])
    private = sum(dwell for shot, dwell in earned.items() if shot.app == SECRET_APP)
    times = {"screen_minutes": minutes(seen), "idle_minutes": minutes(sum(idle_dwells(shots, acts).values()))}
    return times | ({"private_minutes": minutes(private)} if private else {})


def compile_day(shots, acts, day, zone):
    """The `coverage` and `frames` of one local day, without subjects."""
    shots, acts = ([row for row in sorted(rows) if str(at(row.time, zone).date()) == day] for rows in (shots, acts))
    skipped, repaired = Counter(), Counter()
    logged, shots = shots, name_apps(shots, acts, skipped, repaired)
    skipped["excluded"] += sum(shot.app == SECRET_APP for shot in shots)

    inputs = {shot: Counter() for shot in shots}
    unattributed = dict.fromkeys(("keys", "clicks", "copies", "pastes"), 0)
    for act in acts:
        near = [shot for shot in shots if shot.machine == act.machine and abs(shot.time - act.time) <= G]
        nearest = min(near, key=lambda shot: (abs(shot.time - act.time), shot.time, shot.id), default=None)
        if follows_secret(act, acts, logged) and nearest and nearest.app != SECRET_APP:
            nearest = None
        if act.app == SECRET_APP or (nearest and nearest.app == SECRET_APP):
            skipped["excluded"] += 1
        else:
            (inputs[nearest] if nearest else unattributed)[act.counter] += act.amount

    frames, idle = [], idle_dwells(shots, acts)
    for monitor in {(shot.machine, shot.monitor) for shot in shots}:
        frames += merge_flickers(segment([shot for shot in shots if (shot.machine, shot.monitor) == monitor]))
    frames.sort(key=lambda frame: frame["shots"][0])
    extras = {"unattributed_input": unattributed, "skipped_rows": dict(+skipped)} | present(
        {"repaired_rows": dict(+repaired)}
    )
    day = {
        "coverage": coverage([shot for shot in shots if shot.app != SECRET_APP], zone)
        | extras
        | time_on_screen(shots, acts),
        "frames": [frame_entry(position, frame, inputs, idle, zone) for position, frame in enumerate(frames, 1)],
    }
    if not any(inputs[shot].total() for shot in shots if shot.app != SECRET_APP):
        for entry in (day["coverage"], *day["frames"]):
            entry.pop("idle_minutes", None)
    return day

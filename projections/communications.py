"""Mail and messaging surfaces, with the window titles seen on each."""

from collections.abc import Collection

from .document import Json, evidence_of
from .frames import Activity, Frame, Seen, with_interruptions
from .matching import Matcher

MAX_TITLES = 30
SCOPE = "window titles only; no message body is read"

_APPS = {
    "email": Matcher(
        (
            *(
                "Mail",
                "*Outlook*",
                "olk",
                "*Thunderbird*",
                "Spark",
                "Spark Desktop",
                "Superhuman",
                "Mimestream",
            ),
            *("Airmail*", "*Evolution", "*Geary", "KMail", "Mailspring", "Proton Mail", "eM Client", "HEY"),
        )
    ),
    "messaging": Matcher(
        (
            *(
                "Slack",
                "Discord",
                "Messages",
                "WhatsApp*",
                "*Telegram*",
                "Signal*",
                "Microsoft Teams*",
                "Teams",
            ),
            *(
                "ms-teams",
                "MSTeams",
                "Messenger",
                "Element",
                "Mattermost",
                "Zulip",
                "WeChat",
                "LINE",
                "Skype",
            ),
            *("Beeper*", "Viber", "KakaoTalk", "Rocket.Chat", "Google Chat"),
        )
    ),
}


def _kind(frame: Frame, seen: Seen) -> str:
    return seen.kind or next((kind for kind, apps in _APPS.items() if apps.app(frame.app)), "")


def communications_of(activity: Activity, kinds: Collection[str]) -> list[Json]:
    """One entry for each kind, app and site, in the order first seen. The latest titles are the ones kept."""
    surfaces: dict[tuple[str, str, str, str], list[tuple[Frame, Seen]]] = {}
    for host in activity.frames:
        for frame in with_interruptions([host]):
            for seen in frame.seen:
                if (kind := _kind(frame, seen)) in kinds:
                    surfaces.setdefault((kind, frame.app, frame.site, host.source), []).append((frame, seen))
    entries: list[Json] = []
    for (kind, app, site, source), places in surfaces.items():
        clock = activity.calendars[source].clock
        by_title: dict[str, list[tuple[Frame, Seen]]] = {}
        for place in sorted(places, key=lambda place: place[1].first):
            if place[1].title:
                by_title.setdefault(place[1].title, []).append(place)
        latest = set(sorted(by_title, key=lambda title: -max(seen.last for _, seen in by_title[title]))[:MAX_TITLES])
        entry: Json = {"kind": kind, "app": app} | ({"site": site} if site else {})
        if len(activity.calendars) > 1:
            entry["source"] = source
        entry |= {
            "first": clock(min(seen.first for _, seen in places)),
            "last": clock(max(seen.last for _, seen in places)),
            "frames_analyzed": sum(seen.count for _, seen in places),
            "titles": [
                {
                    "text": title,
                    "first": clock(own[0][1].first),
                    "last": clock(max(seen.last for _, seen in own)),
                    "count": sum(seen.count for _, seen in own),
                    "evidence": evidence_of(
                        min(seen.low_id for _, seen in own),
                        max(seen.high_id for _, seen in own),
                        own[0][0].pruned,
                    ),
                }
                for title, own in by_title.items()
                if title in latest
            ],
            "scope": SCOPE,
        }
        if len(by_title) > MAX_TITLES:
            entry["omitted_titles"] = len(by_title) - MAX_TITLES
        entries.append(entry)
    return entries

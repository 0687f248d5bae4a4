"""Mail and messaging surfaces, with the window titles seen on each."""

from collections.abc import Collection

from .document import Json, evidence_of
from .frames import Activity, Frame, TitleStats, with_interruptions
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


def _kind(frame: Frame, stats: TitleStats) -> str:
    return stats.kind or next((kind for kind, apps in _APPS.items() if apps.app(frame.app)), "")


def communications_of(activity: Activity, kinds: Collection[str]) -> list[Json]:
    """One entry for each kind, app and site, in the order first seen. The latest titles are the ones kept."""
    surfaces: dict[tuple[str, str, str, str], list[tuple[Frame, TitleStats]]] = {}
    for host in activity.frames:
        for frame in with_interruptions([host]):
            for stats in frame.titles:
                if (kind := _kind(frame, stats)) in kinds:
                    surfaces.setdefault((kind, frame.app, frame.site, host.source), []).append((frame, stats))
    entries: list[Json] = []
    for (kind, app, site, source), places in surfaces.items():
        clock = activity.calendars[source].clock
        by_title: dict[str, list[tuple[Frame, TitleStats]]] = {}
        for place in sorted(places, key=lambda place: place[1].first):
            if place[1].title:
                by_title.setdefault(place[1].title, []).append(place)
        latest = set(sorted(by_title, key=lambda title: -max(stats.last for _, stats in by_title[title]))[:MAX_TITLES])
        entry: Json = {"kind": kind, "app": app} | ({"site": site} if site else {})
        if len(activity.calendars) > 1:
            entry["source"] = source
        entry |= {
            "first": clock(min(stats.first for _, stats in places)),
            "last": clock(max(stats.last for _, stats in places)),
            "frames_analyzed": sum(stats.count for _, stats in places),
            "titles": [
                {
                    "text": title,
                    "first": clock(own[0][1].first),
                    "last": clock(max(stats.last for _, stats in own)),
                    "count": sum(stats.count for _, stats in own),
                    "evidence": evidence_of(
                        min(stats.low_id for _, stats in own),
                        max(stats.high_id for _, stats in own),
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

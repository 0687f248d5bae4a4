"""Titles of mail, chat and meeting programs, and of their sites."""

from ....events.urls.lazy_regex import regex
from ....events.urls.secrets import MASK
from ..apps import listed_program
from ..model import NO_SUBJECT, Subject
from .catalog import site_called
from .paths import file_kind, project_of_workspace
from .text import cut_brackets, cut_first, cut_last, is_count, parts_of, without_counts, without_marks, without_replies
from .words import has_one_of, is_one_of

_ADDRESS = regex(r"[^\s@]++@[\w-]++(?:\.[\w-]++)++")
_FORMAT = regex(r"[^()]{2,24} ?\((?:HTML|[^()]*(?:[Tt]e[xk]st?|RTF|текст)[^()]*)\)")
_COUNTED = regex(r"[0-9]+ ?(?:[个件] ?の?)?(\S+)")
_NAME_WORD = regex(r"[^\W\d]+(?:[-'\u2019.][^\W\d]+)*[.,]?")
_PARTICLES = ("de", "da", "di", "del", "van", "von", "der", "den", "ten", "ter", "la", "le", "dos", "bin", "al")


def is_mailbox(title: str) -> bool:
    """Whether a page of no known site is webmail: it shows an account, and a word for mail or the inbox."""
    parts = parts_of(without_counts(title))
    others = [part for part in parts if not _ADDRESS.fullmatch(part)]
    if len(parts) < 2 or not others:
        return False
    inbox = any(is_one_of("inbox", part) for part in others)
    signed = has_one_of("mail", others[-1]) or (has_one_of("mail", others[0]) and inbox)
    return (inbox or signed) if len(others) < len(parts) else (inbox and signed)


def read_mail(title: str, program: str = "") -> Subject:
    title = without_counts(title)
    first, rest = cut_first(title)
    if rest and is_count(first):
        title = rest
    parts = parts_of(title)
    # The account follows the folder or the message's subject.
    account = next((index for index, part in enumerate(parts) if _ADDRESS.fullmatch(part)), len(parts))
    for _ in range(len(parts) - account):
        title = cut_last(title)[0]
    head, last = cut_last(title)
    first = cut_first(title)[0]
    # Outlook ends an item's title with its type, and a folder's with its account, or with the owner's name.
    is_typed = bool(head) and program == "Outlook" and account == len(parts)
    if head and _FORMAT.fullmatch(last):
        return Subject("email", head)
    if is_typed and (is_one_of("appointments", last) or is_one_of("calendar", last)):
        return Subject("calendar", without_replies(head))
    if is_one_of("calendar", first):
        return Subject("calendar", first)
    if (counted := _COUNTED.fullmatch(title)) and is_one_of("reminders", counted[1]):
        return Subject("calendar", "")
    if is_one_of("inbox", first):
        title = first
    elif is_typed or (head and is_one_of("inbox", last)):
        title = head
    return Subject("email", title)


def is_mail_folder(subject: Subject) -> bool:
    """Whether it is a list of messages, such as an inbox, and not one message."""
    name = subject.name
    return subject.kind == "email" and (not name or is_one_of("inbox", name) or is_one_of("mail folders", name))


def read_chat(title: str, program: str) -> Subject:
    read = {"Slack": _read_slack, "Teams": _read_teams, "Webex": _read_teams}.get(program, _read_messenger)
    return read(title)


def _read_messenger(title: str) -> Subject:
    """A messenger's title is the conversation's name, and perhaps then its server's."""
    # Telegram adds the account when there are several.
    name, rest = cut_first(without_counts(title).partition(" @ ")[0])
    if name.startswith("@"):
        return Subject("person", name[1:])
    if name.startswith("#"):
        return Subject("channel", name[1:].strip())
    site = site_called(name)
    if not name or _is_view(name) or is_one_of("chat views", rest) or (site and site.kind in ("feed", "messaging")):
        return Subject("messaging", name)
    if is_one_of("calls", name):
        return Subject("meeting", name)
    return Subject("channel", name.strip('"')) if " | " in title else Subject("person", name)


def _read_slack(title: str) -> Subject:
    """Slack's channels are named in lower case with no spaces, and people are not."""
    first = without_marks(cut_first(without_counts(title))[0])
    name, note = cut_brackets(first)
    if is_one_of("calls", name) and not name.islower():
        return Subject("meeting", name)
    if is_one_of("direct", note):
        return Subject("person", name)
    if has_one_of("channel", note) or name.startswith("#") or (name.islower() and " " not in name):
        return Subject("channel", name.removeprefix("#"))
    return Subject("messaging" if not name or _is_view(name) else "person", name)


def _read_teams(title: str) -> Subject:
    """Teams writes "View | Name | Organisation | account", and leaves out the view in a meeting's window."""
    parts = without_counts(title).split(" | ")
    if len(parts) > 1 and _ADDRESS.fullmatch(parts[-1]):
        parts = parts[: max(1, len(parts) - 2)]
    if len(parts) == 2 and parts[1].startswith("Microsoft Teams ") and has_one_of("meeting", parts[1]):
        return Subject("meeting", parts[0])
    if len(parts) > 1 and is_one_of("direct", parts[-1]):
        parts.reverse()
    view, name = parts[0], parts[-1]
    if is_one_of("calendar", view):
        return Subject("calendar", view)
    if is_one_of("document tabs", view) or file_kind(name) == "document":
        return Subject("document", name)
    if (len(parts) == 1 and _is_view(view)) or not view:
        return Subject("messaging", view)
    if is_one_of("direct", view):
        return Subject("person" if _is_personal_name(parts[1], in_chat=True) else "channel", parts[1])
    if is_one_of("channel", view):
        # Of three parts, the last is the organisation when the channel comes before it.
        has_team = len(parts) == 3 and not is_one_of("first channels", parts[1])
        return Subject("channel", name, project_of_workspace(parts[1])) if has_team else Subject("channel", parts[1])
    if _is_view(view):
        return Subject("messaging", name)
    if is_one_of("in call", view):
        return Subject("meeting", name if len(parts) > 1 else "")
    # The classic program writes a channel as "Channel (Team)".
    channel, _, team = view.partition(" (")
    if len(parts) == 1 and team.endswith(")") and not is_one_of("meeting", team := team[:-1]):
        is_note = is_one_of("guests", team) or (team.isupper() and _is_personal_name(channel))
        if not is_note:
            return Subject("channel", channel, team)
    if has_one_of("meeting", view):
        return Subject("meeting", view)
    return Subject("person" if _is_personal_name(name) else "messaging", name)


def read_meeting(title: str, own_name: str) -> Subject:
    """A call has a word for one in its title, or is the program's name and one more word: "Zoom Spotkanie"."""
    if own_name == "Webex Meetings" and title:
        # This program runs only during a call.
        return Subject("meeting", "" if listed_program(title) else meeting_name(title))
    if own_name == "Jitsi Meet" and title.endswith(f" | {own_name}"):
        return Subject("meeting", meeting_name(cut_last(title)[0]))
    if listed_program(title):
        return NO_SUBJECT
    if is_one_of("in call", title):
        return Subject("meeting", "")
    first, rest = cut_first(title)
    if is_one_of("direct", first) or title.lower().endswith(" chat"):
        return Subject("messaging", rest)
    others = title.lower().replace(own_name.lower(), " ").replace("-", " ").split()
    paired = own_name.lower() in title.lower() and not rest and len(others) == 1 and others[0].isalpha()
    paired = paired and not _is_view(others[0])
    # FaceTime names a call by who is in it.
    named = own_name == "FaceTime" and title != "" and not _is_view(title)
    if (paired or named or has_one_of("meeting", title)) and not has_one_of("lobby", title) and not title.endswith("?"):
        return Subject("meeting", meeting_name(title))
    return NO_SUBJECT


def meeting_name(title: str) -> str:
    """The title without the meeting's code, which scrubbing has masked."""
    return " - ".join(part for part in parts_of(title) if MASK not in part)


def _is_view(name: str) -> bool:
    return any(is_one_of(words, name) for words in ("chat views", "direct", "channel"))


def _is_personal_name(text: str, in_chat: bool = False) -> bool:
    """Groups and meetings are named in capitals too. Most chats are with one person, so there less is asked."""
    words = [word for word in text.partition(" (")[0].split() if word not in _PARTICLES and not word.isdecimal()]
    if not 0 < len(words) <= 4 or text.count(",") > 1 or not all(map(_NAME_WORD.fullmatch, words)):
        return False
    if any(is_one_of("group words", word) or is_one_of("meeting", word) for word in words):
        return False
    if len(words) == 1:
        return in_chat
    is_likely = in_chat or len(words) == 2 or any(word[1:] == "." or is_one_of("given names", word) for word in words)
    return is_likely and not any(word[0].islower() for word in words)

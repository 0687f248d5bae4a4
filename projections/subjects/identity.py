"""When two titles are of one subject."""

from hashlib import blake2b

import msgspec

from .apps import app_key
from .model import Subject

# A subject's name, project and place.
SubjectKey = tuple[str, str, str]

# These are the same thing whichever program shows them.
_PORTABLE_KINDS = frozenset(("file", "document", "folder"))


def digest_of(value: object) -> int:
    return int.from_bytes(blake2b(msgspec.msgpack.encode(value), digest_size=8).digest(), signed=True)


def subject_key(app: str, site: str, subject: Subject) -> SubjectKey:
    """What the titles of one subject share. The README.md of two projects are two subjects."""
    # An app and a site of one name, such as WhatsApp, are one place.
    place = subject.site_name.casefold() or site or ("" if subject.kind in _PORTABLE_KINDS else app_key(app))
    return subject.name, subject.project, place

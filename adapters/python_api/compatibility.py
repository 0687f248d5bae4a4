"""The names of `activity-frames`, so that a program written for it runs with only its import changed."""

import msgspec

from ...events.errors import DayfoldError, NoCapture
from ...projections.ledger.document import SCHEMA_VERSION
from ...projections.render import data, markdown
from ...projections.subjects.pages import COMMUNICATION_KINDS
from .records import ActivityFrame, CommSurface, Coverage, Document, TitleItem, WorkPattern

__all__ = [
    "COMM_KINDS",
    "SCHEMA_VERSION",
    "ActivityDocument",
    "ActivityFrame",
    "CommSurface",
    "Coverage",
    "RecorderDBNotFound",
    "TitleItem",
    "WorkPattern",
    "context_block",
    "to_json",
    "to_markdown",
    "to_yaml",
]

ActivityDocument = Document
COMM_KINDS = frozenset(COMMUNICATION_KINDS)


class RecorderDBNotFound(NoCapture, FileNotFoundError):
    """There is no capture, and no store that could answer without one."""


def to_json(doc: Document, *, include_input_text: bool = False, indent: int | None = 2) -> str:
    """The document as JSON; on one line if `indent` is None."""
    encoded = msgspec.json.encode(doc.to_dict(include_input_text))
    return msgspec.json.format(encoded, indent=indent or 0).decode()


def to_yaml(doc: Document, *, include_input_text: bool = False) -> str:
    """The document as YAML."""
    return data.to_yaml(doc.to_dict(include_input_text))


def to_markdown(doc: Document, *, include_input_text: bool = False) -> str:
    """The document as a Markdown page."""
    return markdown.to_markdown(doc.to_dict(include_input_text))


def context_block(doc: Document, *, max_frames: int | None = None) -> str:
    """The context block of the document's period. Frames are listed one by one only up to `max_frames`."""
    if not (isinstance(doc, Document) and doc.block):  # pyright: ignore[reportUnnecessaryIsInstance]
        raise DayfoldError("context_block needs a document from ActivityLog, not a copy; or call ActivityLog.context")
    return doc.block(max_frames)

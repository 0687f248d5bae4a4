"""What a snapshot is about, and the user's rules for telling."""

from msgspec import Struct


class Subject(Struct, frozen=True, array_like=True, gc=False, cache_hash=True, order=True):
    """A file, document, conversation or page. Absent parts are empty. It is stored, field by position."""

    kind: str = ""
    name: str = ""
    project: str = ""
    # The site as its titles name it, which is known without a URL.
    site_name: str = ""
    # Only an editor's own watcher gives it.
    branch: str = ""


NO_SUBJECT = Subject()


class TitleRule(Struct, frozen=True, forbid_unknown_fields=True, kw_only=True):
    """One `[[title_rules]]` table of the config: a window of `app` or `site` whose title fits is of this `kind`.

    `name`, `project` and `site_name` are templates over what `title` captures. docs/subjects.md gives the syntax.
    """

    app: str = "*"
    site: str = ""
    title: str = "*"
    kind: str = ""
    name: str = ""
    project: str = ""
    site_name: str = ""

"""Why a replay ends before its last step."""

LOGIN = (
    "the site shows a login page, which the plan does not expect; "
    "log in once with `dayfold replay PLAN --login`, or pass --attach to use a browser that is logged in"
)


class Stop(Exception):
    """`reason` is for programs. `seen` is text from the page or the browser, and may hold a slot's value.

    `undone` is an earlier step that has to be taken again.
    """

    def __init__(self, reason: str, message: str, seen: str = "", *, undone: int = 0) -> None:
        super().__init__(message)
        self.reason, self.message, self.seen, self.undone = reason, message, seen, undone


class NotYet(Stop):
    """A stop that waiting may cure."""

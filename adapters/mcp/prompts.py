"""Prompts that a user picks in their client. Each docstring is what they read there."""


def stand_up(day: str = "") -> str:
    """A stand-up from your last working day."""
    when = f"day={day[:40]!r}" if day else "days=4, and take the last day before today that has work"
    return (
        f"Write my stand-up. Call get_timesheet with {when}. For the main project, call get_context with its name to "
        "see where I left off. Give three to five bullets by project: what I worked on, then what is likely next. "
        "Leave out entertainment and anything personal. Titles show what was open, not what was finished, so claim no "
        "results."
    )


def weekly_review(week: str = "this") -> str:
    """Where a week went, and what changed from the one before."""
    return (
        f"Review my week. With week={week[:40]!r}, call get_timesheet, then get_range_summary with by='subject', "
        "limit=20 and compare=true, then get_range_summary with by='day'. Say where the time went by project, what is "
        "new, grown or gone, and when the longest unbroken stretches were. A day with no capture is unknown, not a day "
        "off."
    )


def sort_out_projects(week: str = "") -> str:
    """Name the groups of windows that have no project yet."""
    return (
        f"Help me sort my time into projects. Call suggest_projects{f' with week={week[:40]!r}' * bool(week)}. Show me "
        "the groups, largest first, each with your guess at its project, and point out any subject that does not fit. "
        "When I have agreed or corrected, call assign_project for each, with the same range, and then show "
        "get_timesheet. If you lack assign_project, give me the `dayfold projects assign NAME --suggestion ID` "
        "commands to run."
    )


PROMPTS = (stand_up, weekly_review, sort_out_projects)

"""Checking the user's project rules against history."""

from ...projections.fold.frames import with_interruptions
from ...projections.settings.projects import Projects, project_key
from .reader import ActivityReader


def unused_project_rules(reader: ActivityReader) -> list[str]:
    """The names of the `[[projects]]` rules that get no time in all history. It reads back only until each has."""
    rules, period = reader.config.file.projects, reader.history()
    unused, projects = {project_key(rule.name): rule.name for rule in rules}, Projects(rules)
    days = [(day, source) for source in reader.sources for day in reader.day_names(source, period)]
    for day, source in sorted(days, key=lambda each: each[0], reverse=True):
        if not unused:
            break
        frames = with_interruptions(reader.whole_day(source, day).frames)
        for name in {projects.of(each.app, each.site, s.title, s.subject) for each in frames for s in each.titles}:
            unused.pop(project_key(name), None)
    return list(unused.values())

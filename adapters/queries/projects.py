"""Checking the user's project rules against history."""

from ...projections.ledger.filters import NO_FILTER
from ...projections.settings.projects import Projects, project_key
from .ledger import each_day
from .reader import ActivityReader


def unused_project_rules(reader: ActivityReader) -> list[str]:
    """The names of the `[[projects]]` rules that get no time in all history. It reads back only until each has."""
    rules, period = reader.config.file.projects, reader.history()
    unused, projects = {project_key(rule.name): rule.name for rule in rules}, Projects(rules)
    days = sorted({day for source in reader.sources for day in reader.day_names(source, period)})
    while unused and days:
        for titles in each_day(reader, period, lambda day: day.titles(NO_FILTER), [days.pop()]):
            for row in titles:
                unused.pop(project_key(row.title.project(projects)), None)
    return list(unused.values())

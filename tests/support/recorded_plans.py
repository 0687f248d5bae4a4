"""Tasks that are recorded with X input and mined, and the replay of each unedited plan."""

import csv
import json
from pathlib import Path

import web_tasks as tasks
from browser_user import recorded_user
from running import Cli, dayfold


class Recording:
    """The plans of a capture's routines, each known by the header of its template."""

    def __init__(self, folder, url, *recorded, firefox=False, first=lambda user: None):
        self._folder = folder
        with recorded_user(folder, url, firefox=firefox) as user:
            first(user)
            tasks.perform(user, *recorded)
            # What a person does next shows where the last submit led.
            user.press("Escape")
            self.written = user.desk.everything_written()
        cli, self._plans = Cli(user.desk.capture, folder / "store.sqlite"), {}
        routines = cli.json("routines")["routines"]
        self.names = sorted(each["name"] for each in routines)
        assert [each["occurrences"] for each in routines] == [4] * len(recorded), routines
        for routine in routines:
            plan, template = (self._folder / f"{routine['id']}.{kind}" for kind in ("json", "csv"))
            cli.ok("plan", routine["id"], "-o", plan, "--template", template)
            self._plans[template.read_text().strip()] = plan

    def replay(self, lines, *flags):
        assert lines[0] in self._plans, [plan.read_text() for plan in self._plans.values()]
        (rows := self._folder / "rows.csv").write_text("\n".join(lines))
        flags = ("--headless", "--allow=submit", "--timeout=20", *flags)
        result = dayfold("replay", self._plans[lines[0]], "--rows", rows, *flags)
        assert result.status in (0, 1), result.err
        return json.loads(result.out) | {"stderr": result.err, "plan": self._plans[lines[0]].read_text()}

    def saves_all(self, lines, *flags):
        told = self.replay(lines, *flags)
        assert (told["status"], told["rows_done"], told["rows_unconfirmed"]) == ("done", len(lines) - 1, 0), told

    def rejects_the_middle(self, lines, words, *flags):
        """`words` are part of the message."""
        told = self.replay(lines, "--keep-going", *flags)
        counts = [told.get(f"rows_{kind}") for kind in ("done", "unconfirmed", "rejected")]
        assert (told["status"], counts) == ("partial", [2, 0, 1]), told
        [_, rejected] = csv.reader(Path(told["rejected_file"]).read_text("utf-8-sig").splitlines())
        assert ",".join(rejected[:-1]) == lines[2]
        assert words in rejected[-1]

    def plan_of(self, header):
        return self._plans[header]

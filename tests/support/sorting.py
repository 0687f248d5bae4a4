"""A few days of someone who writes no code, for the tests of projects."""

from activitywatch import Export, cli_of
from captures import NEXT_DAY, NINE

PLAN = ("WINWORD.EXE", "Harvest plan.docx - Word")
YIELDS = ("EXCEL.EXE", "Yields.xlsx - Excel")
ESSAY = ("WINWORD.EXE", "Tides essay.docx - Word")
MOON = ("Acrobat.exe", "moon.pdf - Adobe Acrobat Reader")
INBOX = ("OUTLOOK.EXE", "Inbox - me@example.org - Outlook")
EMPTY_TAB = ("chrome.exe", "New Tab - Google Chrome")
VIDEO = ("chrome.exe", "Cats - YouTube - Google Chrome")
PRIVATE_SEARCH = ("chrome.exe", "itchy knee - Google Search - Google Chrome")
FIRST_DAY = ("--day=2026-05-07",)
ALL_DAYS = ("--from=2026-05-01", "--to=2026-05-31")


class Desk(Export):
    def __init__(self, path):
        super().__init__(path)
        self.autosave, self.cli = False, cli_of(self)

    def sit(self, day, hour, *stays, host="desk"):
        """Each stay is (window, minutes). Day 0 is 2026-05-07, and hour 0 is 09:00."""
        at = day * NEXT_DAY + NINE + hour * 3600
        self.afk(at, 60 * sum(minutes for _, minutes in stays), host=host)
        for (app, title), minutes in stays:
            self.window(at, minutes * 60, app, title, host=host)
            at += minutes * 60
        self.save()

    def usual_day(self):
        """60 minutes on one pair of files with 2 of mail among them, 40 on another pair, and 33 on neither."""
        self.sit(0, 0, *[(PLAN, 8), (YIELDS, 4)] * 2, (INBOX, 2), *[(PLAN, 8), (YIELDS, 4)] * 3)
        self.sit(0, 2, (INBOX, 12), (EMPTY_TAB, 1), *[(ESSAY, 6), (MOON, 4)] * 4, (VIDEO, 20))
        return self

    def minutes(self, *flags):
        sheet = self.cli.json("timesheet", *(flags or ALL_DAYS))
        return {row["project"]: row["minutes"] for row in sheet["projects"]}

    def suggestions(self, *flags):
        return self.cli.json("projects", "suggest", *flags)["suggestions"]

    def groups(self, *flags):
        return [[each["subject"] for each in group["subjects"]] for group in self.suggestions(*flags)]

    def assign(self, name, *flags):
        return self.cli.json("projects", "assign", name, *flags)

    def answers(self):
        return self.cli.json("projects")["answers"]

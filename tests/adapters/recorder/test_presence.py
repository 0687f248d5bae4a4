"""Which time is written on a desktop that tells only when the last input was."""

from datetime import UTC, datetime

import pytest

from dayfold.adapters.config.file import ConfigFile
from dayfold.adapters.recorder.backend import Activity
from dayfold.adapters.recorder.presence import PresenceJournal
from dayfold.events.model import View
from dayfold.events.time import SECOND
from dayfold.projections.settings.matching import Exclusions

START = round(datetime(2026, 5, 7, 9, tzinfo=UTC).timestamp()) * SECOND
EDITOR, PLAYER = View("Editor", "notes"), View("Player", "film")
CALL = View("Firefox", "Meet - abc-defg-hij", "meet.google.com", "https://meet.google.com/abc-defg-hij")


class Desk:
    """Does what the loop does every five seconds, and stands in for the capture."""

    def __init__(self, view=EDITOR, **settings):
        self.rows, self.second, self.touched, self.view = [], 0, 0, view
        self.journal = PresenceJournal(self, ConfigFile(**settings))
        self.look()

    def add_frame(self, time, view, monitor, trigger, *, sees_input):
        assert not sees_input
        self.rows.append((round((time - START) / SECOND), "away" if trigger == "pause" else view.title or view.app))

    def look(self, *, awake=False, is_exact=True):
        time = START + self.second * SECOND
        left_at = self.journal.idle_since(time, Activity(START + self.touched * SECOND, time * awake, is_exact))
        if left_at is None:
            self.journal.show(time, self.view, "screen", "change")
            self.journal.heartbeat(time, since=time - 29 * SECOND)
        else:
            self.journal.pause(left_at)

    def rest(self, seconds, **signs):
        for _ in range(seconds // 5):
            self.second += 5
            self.look(**signs)

    def touch(self):
        self.touched = self.second
        self.look()


def test_an_absence_starts_at_the_last_input_and_what_was_shown_in_it_is_dropped():
    desk = Desk()
    desk.rest(40)
    desk.touch()
    desk.rest(60)
    desk.view = View("Editor", "changed by itself")
    desk.rest(400)
    desk.view = EDITOR
    desk.touch()
    assert desk.rows == [(0, "notes"), (30, "notes"), (40, "away"), (500, "notes")]


def test_a_shorter_rest_is_written_whole_once_it_ends():
    desk = Desk()
    desk.rest(175)
    assert desk.rows == [(0, "notes")]
    desk.touch()
    assert desk.rows == [(second, "notes") for second in range(0, 175, 30)]


def test_a_change_soon_after_input_is_written_at_once_and_rows_stay_in_order():
    desk = Desk()
    desk.view = PLAYER
    desk.rest(5)
    assert desk.rows == [(0, "notes"), (5, "film")]
    desk.rest(200)
    assert desk.rows[2:] == [(5, "away")]


@pytest.mark.parametrize(("view", "awake"), [(PLAYER, True), (CALL, False)])
def test_a_video_or_call_is_presence_for_three_hours_unless_that_is_turned_off(view, awake):
    for presence, left_at in ((True, 3 * 3600), (False, 0)):
        desk = Desk(view, presence=presence)
        desk.rest(4 * 3600, awake=awake)
        assert desk.rows[-1] == (left_at, "away")


def test_turning_presence_off_loses_no_work_where_a_video_hides_the_input():
    desk = Desk(PLAYER, presence=False)
    desk.rest(600, awake=True, is_exact=False)
    assert desk.rows[-1] == (600, "film")


def test_a_video_or_window_that_starts_by_itself_does_not_end_an_absence():
    desk = Desk()
    desk.rest(300)
    desk.journal.note_switch(START + 300 * SECOND)
    desk.view = PLAYER
    desk.rest(300, awake=True)
    assert desk.rows == [(0, "notes"), (0, "away")]


def test_a_new_exclusion_reaches_what_is_not_yet_written():
    desk = Desk()
    desk.rest(60)
    desk.view = View("Editor", "diary")
    desk.rest(5)
    desk.journal.configure(ConfigFile(exclude=Exclusions(titles=("diary",))))
    desk.view = EDITOR
    desk.touch()
    assert desk.rows[3:] == [(65, "(excluded)"), (65, "notes")]

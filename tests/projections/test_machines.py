"""The three state machines, fed directly."""

from hypothesis import given
from hypothesis import strategies as st

from dayfold.events.model import BLANK, View
from dayfold.events.time import SECOND
from dayfold.projections.fold.attribution import AttributedSnapshot
from dayfold.projections.fold.machines import RULES, Dwell, FlickerMerge, SessionGap
from dayfold.projections.settings.settings import Settings

SETTINGS = Settings()


def snapshots(*moments):
    """Each is a second and a word: its first letter is the app, and all of it the title. `-` is hidden."""
    return [
        AttributedSnapshot(second * SECOND, row, BLANK if word == "-" else View(word[0], word), 0)
        for row, (second, word) in enumerate(moments, 1)
    ]


def through(stream, *rules):
    for rule in rules:
        machine = rule(SETTINGS, "m1")
        stream = machine.feed(stream) + machine.finish()
    return stream


def outline(frames):
    return [(each.app, each.dwell // SECOND, [detour.app for detour in each.interruptions]) for each in frames]


def test_dwell_is_capped_and_is_nothing_across_a_gap_or_at_the_end():
    stream = through(snapshots((0, "A"), (90, "A"), (181, "A"), (481, "A"), (782, "A")), Dwell)
    assert [each[1] // SECOND for each in stream] == [90, 90, 90, 0, 0]


def test_an_interval_earns_its_length_up_to_the_next_snapshot():
    first, second = snapshots((0, "A"), (500, "B"))
    first.until, second.until = 600 * SECOND, 1100 * SECOND
    assert [each[1] // SECOND for each in through([first, second], Dwell)] == [500, 600]


def test_a_segment_ends_at_a_switch_or_a_gap_and_not_at_a_new_title():
    segments = through(snapshots((0, "A1"), (10, "A2"), (20, "B"), (321, "B")), Dwell, SessionGap)
    assert [(each.app, each.opened_by) for each in segments] == [
        ("A", "start"),
        ("B", "context_switch"),
        ("B", "session_gap"),
    ]


def test_a_flicker_of_twenty_seconds_merges_and_one_longer_does_not():
    assert outline(through(snapshots((0, "A"), (10, "B"), (30, "B"), (31, "A")), *RULES.values())) == [("A", 10, ["B"])]
    assert len(through(snapshots((0, "A"), (10, "B"), (31, "B"), (32, "A")), *RULES.values())) == 3


def test_merging_is_greedy_from_the_left():
    stream = snapshots(*((5 * index, app) for index, app in enumerate("ABACAB")))
    assert outline(through(stream, Dwell, SessionGap, FlickerMerge)) == [("A", 15, ["B", "C"]), ("B", 0, [])]


def test_a_hidden_stretch_goes_to_no_frame():
    assert outline(through(snapshots((0, "A"), (10, "-"), (20, "A"), (30, "A")), *RULES.values())) == [("A", 20, [])]


STREAMS = st.lists(
    st.tuples(st.sampled_from([0, 5, 20, 21, 91, 301]), st.sampled_from(["A1", "A2", "B", "C", "-"])), max_size=25
).map(
    lambda steps: snapshots(
        *((sum(gap for gap, _ in steps[: index + 1]), word) for index, (_, word) in enumerate(steps))
    )
)


@given(STREAMS, st.integers(0, 25))
def test_neither_batching_nor_a_fork_changes_what_a_machine_gives(stream, cut):
    for rule in RULES.values():
        whole, machine = through(stream, rule), rule(SETTINGS, "m1")
        early = machine.feed(stream[:cut])
        fork = machine.fork()
        assert early + fork.feed(stream[cut:]) + fork.finish() == whole
        assert early + machine.feed(stream[cut:]) + machine.finish() == whole
        stream = whole


@given(STREAMS)
def test_a_frames_dwell_is_its_titles_and_a_titles_dwell_is_its_spans(stream):
    for frame in through(stream, *RULES.values()):
        assert frame.dwell == sum(stats.dwell for stats in frame.titles)
        assert all(stats.dwell == sum(end - start for start, end in stats.spans) for stats in frame.titles)

"""How much of a backlog a question about the last hours reads, by a clock that the test sets."""

from types import SimpleNamespace

import pytest

from dayfold.adapters.app import catch_up


@pytest.mark.parametrize(("recent_in", "leaves_at"), [(0.5, 3), (2, 4), (5, 7), (12, 12.5)])
def test_a_share_of_old_rows_is_read_but_does_not_make_a_recent_answer_late(monkeypatch, recent_in, leaves_at):
    clock = SimpleNamespace(monotonic=lambda: 0)
    monkeypatch.setattr(catch_up, "time", clock)
    may_leave = catch_up.Question(is_recent=True).may_leave(catch_up.PATIENCE_SECONDS)

    def asked(at):
        clock.monotonic = lambda: at
        return may_leave(at >= recent_in)

    assert next(tenth / 10 for tenth in range(300) if asked(tenth / 10)) == pytest.approx(leaves_at + 0.1)

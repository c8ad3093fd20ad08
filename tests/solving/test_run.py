"""What a long solve tells its user."""

import logging
import threading

from gridloom.solving.run import Run


def test_silent_inner_solve_repeats_the_standing_of_the_whole_and_not_its_own(monkeypatch, caplog):
    run, heard = Run(), threading.Event()
    run.progress(110, 99)
    run.part().progress(1, 1)
    monkeypatch.setattr("gridloom.solving.run.PROGRESS_EVERY_S", 0.001)
    monkeypatch.setattr(caplog.handler, "flush", heard.set)
    with caplog.at_level(logging.INFO, "gridloom"), run.heartbeat():
        assert heard.wait(60)
    assert "best cost 110.00  bound 99.00  gap 10.000%" in caplog.text

"""A solve that is watched, and stopped, as a person would."""

import json
import os
import re
import signal
import subprocess
import threading
from contextlib import contextmanager, suppress

import pytest

from cutwise.cli import interrupts
from tests.cutwise.running import COMMAND, ENDLESS_SOLVE, PATIENCE_SECONDS, TRIANGLE, cutwise

pty = pytest.importorskip("pty")

ROW_WITH_A_GAP = re.compile(rb"\d%  +\d+ +[\d.]+s")
HIDE_CURSOR, SHOW_CURSOR = b"\x1b[?25l", b"\x1b[?25h"


@contextmanager
def started(*words, stderr=subprocess.PIPE):
    environment = {**os.environ, "TERM": "xterm", "COLUMNS": "80"}
    command = [*COMMAND, *map(str, words)]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=stderr, env=environment) as child:
        watchdog = threading.Timer(PATIENCE_SECONDS, child.kill)
        watchdog.start()
        try:
            yield child
        finally:
            watchdog.cancel()
            child.kill()


def read_until(descriptor, pattern=None):
    seen = b""
    with suppress(OSError):  # how a terminal reports that its program has ended
        while not (pattern and pattern.search(seen)) and (more := os.read(descriptor, 4096)):
            seen += more
    return seen


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM])
def test_an_interrupt_prints_and_saves_the_best_schedule(number, tmp_path):
    with started(*ENDLESS_SOLVE, "--hours", 12, "--out", tmp_path, "--json") as child:
        read_until(child.stderr.fileno(), ROW_WITH_A_GAP)
        child.send_signal(number)
        output, errors = child.communicate()
    assert (child.returncode, json.loads(output)["status"]) == (0, "cancelled")
    assert b"Traceback" not in errors
    assert cutwise("check", tmp_path, "rts24").returncode == 0


def test_an_interrupt_while_reading_means_no_schedule(tmp_path):
    os.mkfifo(tmp_path / "factors.csv")
    with (
        started("solve", TRIANGLE, "--load-factors", tmp_path / "factors.csv") as child,
        open(tmp_path / "factors.csv", "w"),  # returns once the command has opened it
    ):
        child.send_signal(signal.SIGINT)
        output, errors = child.communicate()
    assert (child.returncode, output) == (1, b"")
    assert errors == b"error: cancelled before the solve began\n"


def test_a_terminal_gets_a_live_table_and_its_cursor_back():
    screen, terminal = pty.openpty()
    with started(*ENDLESS_SOLVE, stderr=terminal) as child:
        os.close(terminal)
        shown = read_until(screen, ROW_WITH_A_GAP)
        child.send_signal(signal.SIGINT)
        shown += read_until(screen)
        output, _ = child.communicate()
    os.close(screen)
    assert b"lower bound" in shown
    assert len(set(re.findall(rb"gap: ([\d.]+) s of 600", shown))) > 1
    assert shown.rindex(SHOW_CURSOR) > shown.rindex(HIDE_CURSOR)
    assert output.startswith(b"Status       cancelled")
    assert b"\x1b" not in output


def test_a_second_interrupt_quits_but_an_echo_of_the_first_does_not(monkeypatch):
    handlers = {}
    monkeypatch.setattr(signal, "signal", handlers.__setitem__)
    watcher = interrupts.Interrupts()
    watcher.solving = True
    monkeypatch.setattr(interrupts, "_ECHO_SECONDS", PATIENCE_SECONDS)
    handlers[signal.SIGINT](signal.SIGINT, None)
    handlers[signal.SIGINT](signal.SIGINT, None)
    assert watcher.cancel.is_set()
    monkeypatch.setattr(interrupts, "_ECHO_SECONDS", -1)
    with pytest.raises(SystemExit, match="130"):
        handlers[signal.SIGINT](signal.SIGINT, None)

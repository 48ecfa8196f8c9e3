"""An answer that will not end is stopped. One that is only slow is told so."""

import threading

import pytest
from jupyter_client import KernelManager
from jupyter_client.kernelspec import KernelSpecManager

import lab
import mclib
from mclib.exercises.checker import guard


def spins(n, rng):
    while True:
        pass


def swallows(n, rng):
    while True:
        try:
            rng.random()
        except Exception:
            continue


def sticks_later(n, rng):
    return rng.standard_normal(n) if n < 1000 else spins(n, rng)


@pytest.mark.parametrize("answer", [spins, swallows, sticks_later])
def test_an_endless_loop_is_stopped(answer, monkeypatch):
    monkeypatch.setattr(guard, "SECONDS_FOR_FIRST_CALL", 0.3)
    monkeypatch.setattr(guard, "SECONDS_FOR_A_CALL", 0.3)
    before = set(threading.enumerate())
    assert "never ends" in mclib.check("normal", answer).message
    lab.until(lambda: set(threading.enumerate()) <= before)


def test_a_loop_that_fills_the_memory_is_stopped(monkeypatch):
    def hoards(n, rng):
        kept = []
        while True:
            kept.append(rng.random(1000))

    monkeypatch.setattr(guard, "SECONDS_FOR_FIRST_CALL", 60)
    assert "filling the memory" in mclib.check("normal", hoards).message


class Clock:
    """Stands in for the guard's clocks. Time passes only when an answer spends it."""

    def __init__(self):
        self.now, self.used, self._read = 0.0, 0.0, threading.Event()

    def monotonic(self):
        self._read.set()
        return self.now

    def process_time(self):
        return self.used

    def spend(self, seconds, *, working=True):
        self._await_reading()  # so that the guard has seen this call begin
        self.now, self.used = self.now + seconds, self.used + seconds * working
        self._await_reading()

    def _await_reading(self):
        for _ in range(2):  # the first may have been under way
            self._read.clear()
            while not self._read.wait(0.01):
                pass


@pytest.fixture
def clock(monkeypatch):
    monkeypatch.setattr(guard, "time", clock := Clock())
    return clock


def taking(clock, seconds_each):
    def slow(n, rng):
        clock.spend(n * seconds_each)
        slow.calls.append(n * seconds_each)
        return rng.standard_normal(n)

    slow.calls = []
    return slow


@pytest.mark.slow
def test_a_slow_answer_passes_with_a_note_though_a_call_is_over_the_limit(clock):
    verdict = mclib.check("normal", slow := taking(clock, 1e-4))
    assert max(slow.calls) > guard.SECONDS_FOR_A_CALL
    assert verdict.passed
    assert "It is slow" in verdict.message


def test_an_answer_too_slow_to_check_is_not_called_endless(clock):
    message = mclib.check("normal", taking(clock, 1e-3)).message
    assert "too slow" in message
    assert "never ends" not in message


def test_time_spent_waiting_for_a_processor_does_not_count(clock):
    def kept_waiting(n, rng):
        if not clock.now:
            clock.spend(2 * guard.SECONDS_IN_ALL, working=False)
        return rng.standard_normal(n)

    assert mclib.check("normal", kept_waiting).message == "normal: passed."


def test_an_answer_that_sleeps_for_ever_is_stopped_by_the_clock(clock):
    def sleeps(n, rng):
        while True:
            clock.spend(100, working=False)

    assert "by the clock" in mclib.check("normal", sleeps).message


ENDLESS = """
import pathlib, threading, mclib
from mclib.exercises.checker import guard
guard.SECONDS_FOR_FIRST_CALL = guard.SECONDS_IN_ALL = 1e9  # only the interrupt may end it
def endless(n, rng):
    endless.thread = threading.current_thread()
    pathlib.Path("begun").touch()
    while True:
        pass
mclib.check("normal", endless)
print("went on")
"""


def test_the_stop_button_ends_a_checked_answer_with_one_sentence(tmp_path):
    manager = KernelManager(kernel_spec_manager=KernelSpecManager(kernel_dirs=[]))
    manager.start_kernel(cwd=tmp_path)
    client, outputs = manager.client(), []

    def press_stop():
        lab.until((tmp_path / "begun").exists)
        manager.interrupt_kernel()

    def run(code):
        outputs.clear()
        client.execute_interactive(code, timeout=lab.PATIENCE, output_hook=outputs.append)
        return [each["content"] for each in outputs if each["msg_type"] in ("error", "stream")]

    try:
        client.start_channels()
        client.wait_for_ready(lab.PATIENCE)
        threading.Thread(target=press_stop).start()
        (error,) = run(ENDLESS)
        assert error["traceback"] == [
            "The check was interrupted, and your function has been stopped."
        ]
        alive = "endless.thread.ident in __import__('sys')._current_frames()"
        lab.until(lambda: run(f"print({alive}, end='')")[0]["text"] == "False")
    finally:
        client.stop_channels()
        manager.shutdown_kernel(now=True)

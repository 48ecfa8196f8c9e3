"""An answer that will not end is stopped. One that is only slow is told so."""

import threading
import time

import pytest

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
    threads = threading.active_count()
    assert "never ends" in mclib.check("normal", answer).message
    assert threading.active_count() == threads


def test_a_loop_that_fills_the_memory_is_stopped(monkeypatch):
    def hoards(n, rng):
        kept = []
        while True:
            kept.append(rng.random(1000))

    monkeypatch.setattr(guard, "SECONDS_FOR_FIRST_CALL", 60)
    assert "filling the memory" in mclib.check("normal", hoards).message


def works_for(seconds):
    until = time.thread_time() + seconds
    while time.thread_time() < until:
        pass


def slow(n, rng):
    works_for(n * 1e-5)
    return rng.standard_normal(n)


def test_a_slow_answer_passes_with_a_note_though_a_call_is_over_the_limit(monkeypatch):
    monkeypatch.setattr(guard, "SECONDS_FOR_A_CALL", 1)
    monkeypatch.setattr(guard, "SECONDS_WORTH_A_NOTE", 1)
    verdict = mclib.check("normal", slow)
    assert verdict.passed
    assert "It is slow" in verdict.message


def test_an_answer_too_slow_to_check_is_not_called_endless(monkeypatch):
    monkeypatch.setattr(guard, "SECONDS_IN_ALL", 1)
    message = mclib.check("normal", slow).message
    assert "too slow" in message
    assert "never ends" not in message


def test_time_spent_waiting_for_a_processor_does_not_count(monkeypatch):
    waits = [2.0]

    def kept_waiting(n, rng):
        time.sleep(waits.pop() if waits else 0)
        return rng.standard_normal(n)

    monkeypatch.setattr(guard, "SECONDS_FOR_FIRST_CALL", 1)
    assert mclib.check("normal", kept_waiting).passed


def test_an_answer_that_sleeps_for_ever_is_stopped_by_the_clock(monkeypatch):
    def sleeps(n, rng):
        while True:
            time.sleep(0.01)

    monkeypatch.setattr(guard, "SECONDS_BY_THE_CLOCK", 0.5)
    assert "by the clock" in mclib.check("normal", sleeps).message

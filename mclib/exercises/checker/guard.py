"""Running a student's code so that an endless loop cannot take the kernel with it.

Signals would not work on Windows, and another process could not see a notebook's functions. So
the code runs in a thread, and is stopped by raising an exception inside that thread.
"""

import ctypes
import threading
import time
from collections.abc import Callable

import psutil

from mclib.exercises.checker.exam import Exam, Wrong

SECONDS_FOR_FIRST_CALL = 5.0  # which is always a small one
SECONDS_FOR_A_CALL = 10.0
SECONDS_IN_ALL = 60.0
MOST_BYTES = 400e6  # Binder has 1 GB, and an endless append fills that in a few seconds
ENDLESS = "a loop that never ends. Does anything inside it bring its end nearer?"


class Stop(BaseException):
    """Not an Exception, so that ``except Exception`` in an answer lets it through."""


def run_guarded(work: Callable[[], None], exam: Exam) -> BaseException | None:
    """Do the `work`, and return whatever ended it early."""
    raised: list[BaseException] = []

    def attempt() -> None:
        try:
            work()
        except BaseException as error:  # even sys.exit() is only a wrong answer
            raised.append(error)

    worker, process = threading.Thread(target=attempt, daemon=True), psutil.Process()
    began, memory = time.monotonic(), process.memory_info().rss
    worker.start()
    try:
        while True:
            worker.join(0.02)
            if not worker.is_alive():
                return raised[0] if raised else None
            if process.memory_info().rss - memory > MOST_BYTES:
                return Wrong("Your function was stopped: it was filling the memory.", cause=ENDLESS)
            limit = SECONDS_FOR_A_CALL if exam.calls > 1 else SECONDS_FOR_FIRST_CALL
            if time.monotonic() > min(exam.call_began + limit, began + SECONDS_IN_ALL):
                return Wrong(
                    "Your function was stopped: it took too long.",
                    cause=f"{ENDLESS} If it does end, the method is too slow for these values.",
                )
    finally:  # also when the student interrupts the kernel
        if not _stop(worker):
            exam.remarks.append("It would not stop. Restart the kernel to be rid of it.")
        raised.clear()  # a traceback holds on to all that the answer had built


def _stop(worker: threading.Thread) -> bool:
    for _ in range(50):  # a bare "except:" may swallow the first few
        if not worker.is_alive():
            return True
        thread = ctypes.c_ulong(worker.ident or 0)
        ctypes.pythonapi.PyThreadState_SetAsyncExc(thread, ctypes.py_object(Stop))
        worker.join(0.02)
    return False

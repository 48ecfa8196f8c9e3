"""The kernel's side of drawing ahead, with a stand-in for the page."""

import itertools
from types import SimpleNamespace

import numpy as np
import pytest

import sweep
from mclib import explore
from mclib.explore import Explorer, Slider
from mclib.explore.engine import link


class Loop:
    """Stands in for the kernel's event loop and its clock. A timer fires only at `turn`."""

    def __init__(self):
        self.timers, self.worked = [], 0.0

    def call_later(self, delay, action, *arguments):
        self.timers.append(timer := lambda: action(*arguments))
        return SimpleNamespace(cancel=lambda: timer in self.timers and self.timers.remove(timer))

    def turn(self, other_work=0.0):
        self.worked += other_work
        self.timers.pop(0)()


@pytest.fixture(autouse=True)
def loop(monkeypatch):
    loop = Loop()
    clock = SimpleNamespace(perf_counter=float, sleep=float, thread_time=lambda: loop.worked)
    monkeypatch.setattr(link, "time", clock)
    monkeypatch.setattr(link, "asyncio", SimpleNamespace(get_running_loop=lambda: loop))
    return loop


class Page:
    def __init__(self, explorer):
        self.explorer, self.frames, self.answers = explorer, {}, []
        self.link, self.ids = explorer._open().link, map("page-{}".format, itertools.count())
        self.wire = self.link.wire
        self.wire.send = self.hear
        self.shown = self.wire.pushed["id"]

    def hear(self, message, buffers=None):
        if frame := message.get("frame"):
            self.frames[frame["id"]] = frame["readout"], buffers
        else:
            self.answers.append(message)

    def positions(self, **moves):
        settings = self.explorer._settings | moves
        return [each.values.index(settings[k]) for k, each in self.explorer._controls.items()]

    def wish(self, after=None, pixels=900, held=None, **settings):
        after = after["id"] if after else self.shown
        wish = {"id": next(self.ids), "at": self.positions(**settings), "after": after}
        return wish | {"held": held, "narrow": False, "pixels": pixels}

    def ask(self, now=None, ahead=(), at=None, serial=None, patient=True):
        """If `patient`, the kernel is left to draw all that it was asked for."""
        at = at or (now["at"] if now else self.positions())
        message = {"id": next(self.ids), "serial": serial or self.wire.pushed["serial"]}
        message |= {"at": at, "shown": self.shown, "now": now, "ahead": list(ahead)}
        self.link.hear(self.wire, message)
        while patient and (loop := link.asyncio.get_running_loop()).timers:
            loop.turn()


def counted(**options):
    calls = []

    def draw(panel, k):
        calls.append(k)
        return f"call {len(calls)} at {k}"

    return Explorer(
        draw, {"k": Slider("k", range(99))}, description="", seed=None, **options
    ), calls


def test_an_instructors_draw_is_called_once_a_move_and_never_ahead():
    explorer, calls = counted()
    page = Page(explorer)
    page.ask(page.wish(pixels=1800))  # merely sharper
    page.ask(page.wish(k=1), ahead=[page.wish(k=2)])
    page.ask(page.wish(k=1))  # the answer was lost
    assert explorer.readout == "call 2 at 1"
    assert calls == [0, 1]


OWN = {
    "dice": lambda: explore.dice(lambda count, n, rng: np.full(n, count)),
    "cube": lambda: explore.cube({"mine": np.random.default_rng}),
    "inverse_cdf": lambda: explore.inverse_cdf(lambda x: 2 * x, np.sqrt),
    "sampler": lambda: explore.sampler_check(lambda n, rng: rng.random(n)),
    "density": lambda: explore.sampler_check(density=np.exp),
    "envelope": lambda: explore.envelope(np.exp),
    "convergence": lambda: explore.convergence(np.exp),
    "target": lambda: explore.metropolis_chain(lambda x: -x * x),
    "walk": lambda: explore.metropolis_chain(walk=print),
    "walkers": lambda: explore.walkers(lambda x, y: -x * x - y * y),
    "box_sizes": lambda: explore.box_sizes(print),
    "bandwidth": lambda: explore.bandwidth(print),
}


def test_every_shipped_explorer_draws_ahead_unless_it_has_a_users_function():
    assert [n for n in sweep.explorer_names() if not getattr(explore, n)()._picture.ahead] == []
    assert [name for name, make in OWN.items() if make()._picture.ahead] == []


def test_other_work_waits_for_one_frame_and_a_real_move_cancels_the_rest(loop):
    explorer, calls = counted(repeatable=True)
    page = Page(explorer)
    page.ask(ahead=[page.wish(k=k) for k in range(1, 9)], patient=False)
    assert calls == [0]
    loop.turn()
    assert calls == [0, 1]
    loop.turn(other_work=link.BREATH)  # more may be coming, so nothing is drawn
    assert calls == [0, 1]
    loop.turn()
    assert calls == [0, 1, 2]
    page.ask(page.wish(k=50))
    assert calls == [0, 1, 2, 50]


def test_a_kernel_with_no_event_loop_draws_ahead_at_once(monkeypatch):
    def no_loop():
        raise RuntimeError("no running event loop")

    monkeypatch.setattr(link.asyncio, "get_running_loop", no_loop)
    explorer, calls = counted(repeatable=True)
    page = Page(explorer)
    page.ask(ahead=[page.wish(k=k) for k in (1, 2)], patient=False)
    assert calls == [0, 1, 2]


def test_a_frame_drawn_ahead_is_not_drawn_again_when_it_is_needed():
    explorer, calls = counted(repeatable=True)
    page = Page(explorer)
    wish = page.wish(k=1)
    page.ask(ahead=[wish])
    assert (explorer.readout, calls) == ("call 1 at 0", [0, 1])
    page.ask(wish)
    assert (explorer.readout, calls) == ("call 2 at 1", [0, 1])


def test_drawing_ahead_does_not_disturb_the_lattice():
    moves = [{"clock": 204}, {"temperature": 4}, {"clock": 208}, {"temperature": 5}]
    plain, explorer = explore.lattice(), explore.lattice()
    page = Page(explorer)
    assert plain.readout == explorer.readout
    for move in moves:
        taken = page.wish(**move)
        page.ask(ahead=[page.wish(temperature=1), taken, page.wish(taken, clock=900)])
        page.shown = taken["id"]
        page.ask(at=taken["at"])
        expected = sweep.frame(plain.set(**move))
        assert page.frames[taken["id"]] == (expected.readout, expected.parts())
        assert explorer.readout == expected.readout


def test_the_kernel_keeps_no_pictures_and_a_bounded_number_of_states():
    page = Page(counted(repeatable=True)[0])
    page.ask(ahead=[page.wish(k=k) for k in range(link.REMEMBERED + 9)])
    assert len(page.frames) == link.REMEMBERED + 9
    kept = [frame.data + frame.backdrop for frame in page.link._sent.values()]
    assert kept == [b""] * link.REMEMBERED


def test_the_backdrop_is_sent_only_to_a_page_that_lacks_it():
    def draw(panel, k):
        panel.plot([0, k])
        panel.set(ylim=(0, 9), title="high" if k > 4 else "low")

    page = Page(Explorer(draw, {"k": Slider("k", range(9))}, description="", seed=None))
    for k, parts in ((1, 1), (5, 2), (2, 1)):
        page.ask(wish := page.wish(k=k, held=page.wire.pushed["backdrop"]))
        assert len(page.frames[wish["id"]][1]) == parts


def test_a_page_that_has_not_heard_of_pythons_move_cannot_undo_it():
    explorer, calls = counted()
    page = Page(explorer)
    late, serial = page.wish(k=3), page.wire.pushed["serial"]
    explorer.set(k=7)
    page.ask(late, serial=serial)
    assert (explorer.readout, calls, len(page.answers)) == ("call 2 at 7", [0, 7], 1)


def test_an_interrupted_cell_leaves_the_controls_with_their_picture():
    def draw(panel, k):
        if k:
            raise KeyboardInterrupt
        return "at 0"

    explorer = Explorer(draw, {"k": Slider("k", range(3))}, description="It.", seed=None)
    assert explorer.readout == "at 0"
    with pytest.raises(KeyboardInterrupt):
        explorer.set(k=1)
    assert repr(explorer) == "It. [k = 0] at 0"

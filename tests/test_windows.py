"""What would go wrong on Windows alone, as far as it can be provoked elsewhere."""

import asyncio

import zmq.asyncio


def test_pyzmqs_warning_about_the_default_event_loop_fails_no_test(monkeypatch, no_event_loop):
    async def gets_a_helper():
        loop = asyncio.get_running_loop()
        monkeypatch.setattr(asyncio, "ProactorEventLoop", type(loop), raising=False)
        return zmq.asyncio._get_selector_windows(loop) is not loop

    assert asyncio.run(gets_a_helper())

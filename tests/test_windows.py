"""What would go wrong on Windows alone, as far as it can be provoked elsewhere."""

import asyncio

import zmq.asyncio


def test_pyzmqs_warning_about_the_default_event_loop_fails_no_test(monkeypatch):
    loop = asyncio.new_event_loop()
    monkeypatch.setattr(asyncio, "ProactorEventLoop", type(loop), raising=False)
    try:
        assert zmq.asyncio._get_selector_windows(loop) is not loop
    finally:
        loop.run_until_complete(asyncio.sleep(0))
        loop.close()

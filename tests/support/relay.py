"""A relay on loopback that makes a local server seem far away, and whose link can be cut."""

import asyncio
import threading
from contextlib import contextmanager, suppress


class Relay:
    def __init__(self, target, round_trip, bits_a_second):
        self._target, self._delay, self._rate = target, round_trip / 2, bits_a_second / 8
        self._free_at = {"up": 0.0, "down": 0.0}  # all connections share the one line
        self._writers, self._is_cut = set(), False
        self.loop, self.port = asyncio.new_event_loop(), None

    def cut(self, *, noticed=True):
        """If it is not `noticed`, both ends go on sending into nothing until it is restored."""
        self._is_cut = True
        if noticed:
            self.loop.call_soon_threadsafe(self._drop)

    def restore(self):
        def mend():
            self._drop()
            self._is_cut = False

        self.loop.call_soon_threadsafe(mend)

    def _drop(self):
        for writer in self._writers:
            writer.transport.abort()
        self._writers.clear()

    async def _serve(self, reader, writer):
        if self._is_cut:
            return writer.transport.abort()
        with suppress(OSError, asyncio.CancelledError):
            far_reader, far_writer = await asyncio.open_connection("127.0.0.1", self._target)
            self._writers |= {writer, far_writer}
            await asyncio.gather(
                self._carry(reader, far_writer, "up"), self._carry(far_reader, writer, "down")
            )

    async def _carry(self, reader, writer, way):
        in_flight = asyncio.Queue()

        async def deliver():
            while True:
                due, data = await in_flight.get()
                await asyncio.sleep(due - self.loop.time())
                if not data or writer.is_closing():
                    return writer.close()
                if not self._is_cut:
                    writer.write(data)

        delivery, data = asyncio.create_task(deliver()), True
        while data:
            try:
                data = await reader.read(16384)
            except OSError:
                data = b""
            self._free_at[way] = max(self._free_at[way], self.loop.time()) + len(data) / self._rate
            in_flight.put_nowait((self._free_at[way] + self._delay, data))
        await delivery

    async def _close(self):
        self._drop()
        tasks = asyncio.all_tasks() - {asyncio.current_task()}
        for task in tasks:
            task.cancel()
        await asyncio.gather(*tasks, return_exceptions=True)


@contextmanager
def relay(port, round_trip=0.0, bits_a_second=float("inf")):
    """Yields a running `Relay` to this port of 127.0.0.1."""
    link = Relay(port, round_trip, bits_a_second)
    thread = threading.Thread(target=link.loop.run_forever, daemon=True)
    thread.start()

    def run(job):
        return asyncio.run_coroutine_threadsafe(job, link.loop).result()

    server = run(asyncio.start_server(link._serve, "127.0.0.1", 0))
    link.port = server.sockets[0].getsockname()[1]
    try:
        yield link
    finally:
        link.loop.call_soon_threadsafe(server.close)
        run(link._close())
        link.loop.call_soon_threadsafe(link.loop.stop)
        thread.join()
        link.loop.close()

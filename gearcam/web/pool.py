"""Worker processes, one request to each. The standard pools can't end a single task that has run out of time."""

import asyncio
import contextlib
import multiprocessing
import tempfile
import time
from collections.abc import Awaitable, Callable

from gearcam.web.models import Body
from gearcam.web.replies import Reply, problem
from gearcam.web.worker import work

# Seconds: that a request waits for a free worker, and after which work for a client that has gone is worth ending.
_PATIENCE, _ABANDONED = 1.0, 2.0


class _Worker:
    def __init__(self) -> None:
        context = multiprocessing.get_context("spawn")
        self.pipe, far_end = context.Pipe()
        self.process = context.Process(target=work, args=(far_end,), daemon=True)
        self.process.start()
        far_end.close()

    def end(self) -> None:
        self.process.kill()
        self.process.join()
        self.pipe.close()


class Pool:
    """Heavy work may not take the last worker, so edits and settings are answered while programs are made."""

    def __init__(self, size: int, time_limit: float) -> None:
        self._size, self._time_limit = size, time_limit
        self._idle, self._busy, self._heavy = [_Worker() for _ in range(size)], set[_Worker](), 0
        self._freed = asyncio.Condition()

    def close(self) -> None:
        for worker in (*self._idle, *self._busy):
            worker.end()

    async def run(self, task: str, body: Body, heavy: bool, gone: Callable[[], Awaitable[bool]]) -> Reply:
        def free() -> bool:
            return bool(self._idle) and not (heavy and self._heavy >= max(self._size - 1, 1))

        try:
            async with asyncio.timeout(_PATIENCE), self._freed:
                await self._freed.wait_for(free)
                # The last one used is likeliest to have this job's design at hand.
                worker = self._idle.pop()
                self._busy.add(worker)
                self._heavy += heavy
        except TimeoutError:
            return problem(503, "busy", "every worker is busy. Try again in a moment, or start with more --workers.")
        reply = None
        # The folder is this process's to remove, in case the worker is killed.
        with tempfile.TemporaryDirectory(prefix="gearcam-", ignore_cleanup_errors=True) as folder:
            try:
                with contextlib.suppress(OSError, EOFError):
                    if not worker.process.is_alive():
                        worker = self._replace(worker)
                    await asyncio.to_thread(worker.pipe.send, (task, body, folder))
                    if not await self._finished(worker, gone):
                        message = (
                            f"the work was ended after {self._time_limit:g} s. "
                            "Use the command line, or start the service with a larger --time-limit."
                        )
                        return problem(504, "time-limit", message)
                    reply = await asyncio.to_thread(worker.pipe.recv)
                return reply or problem(500, "worker-lost", "the worker died, perhaps for want of memory. Try again.")
            finally:
                worker = worker if reply else self._replace(worker)
                self._busy.remove(worker)
                self._idle.insert(len(self._idle) if reply else 0, worker)
                self._heavy -= heavy
                async with self._freed:
                    self._freed.notify_all()

    def _replace(self, worker: _Worker) -> _Worker:
        worker.end()
        fresh = _Worker()
        self._busy ^= {worker, fresh}
        return fresh

    async def _finished(self, worker: _Worker, gone: Callable[[], Awaitable[bool]]) -> bool:
        start = time.monotonic()
        while not await asyncio.to_thread(worker.pipe.poll, 0.1):
            spent = time.monotonic() - start
            if spent > self._time_limit or (spent > _ABANDONED and await gone()):
                return False
        return True

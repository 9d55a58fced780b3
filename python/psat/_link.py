"""What a solver has been told, and the process that knows it."""

from __future__ import annotations

import os
import sys
import threading
import time
import weakref
from array import array
from collections.abc import Callable

from psat._process import Process, Reply, Request, SolverError, acquire, message, release

_BATCH_LITERALS = 1 << 22
# A process that has had more may hold much memory, so it is not kept for the next solver.
_SMALL_LITERALS = 1 << 16
_SMALL_SECONDS = 1.0


class Link:
    """Sends the clauses in batches, each time just before a request that needs them.

    It keeps them all, so it can start another process at any time. It does that in a forked
    child, in a copy, and after an exception has cut an exchange short, as Ctrl-C does.
    """

    def __init__(self, options: bytes) -> None:
        self.options = options
        # Each clause ends in 0.
        self.clauses = array("i")
        self.phases = b""
        self.interrupted = False
        self.seconds = 0.0
        self._process: Process | None = None
        self._sent_literals = 0
        self._sent_phases = b""
        self._unlock()
        _all.add(self)

    def _unlock(self) -> None:
        # One is held during an exchange. The other guards writing, and a signal handler may want it too.
        self._busy = threading.Lock()
        self._writing = threading.RLock()
        self._interruptible = False

    def exchange(
        self, request: bytes, *, interruptible: bool = False, improved: Callable[[bytes], None] | None = None
    ) -> tuple[int, bytes]:
        """Send a request, and return the kind and the body of its reply."""
        if not self._busy.acquire(blocking=False):
            raise SolverError("another call on this solver has not returned")
        try:
            began = time.perf_counter()
            process = self._send(request, interruptible=interruptible)
            kind, body = process.receive()
            while kind == Reply.IMPROVED:
                if improved is not None:
                    improved(body)
                kind, body = process.receive()
            self.seconds += time.perf_counter() - began
        except BaseException:
            self._abandon()
            raise
        finally:
            self._interruptible = False
            self._busy.release()
        if kind == Reply.REFUSED:
            raise ValueError(body.decode())
        if kind == Reply.FAILED:
            self._abandon()
            raise SolverError(body.decode())
        return kind, body

    def _send(self, request: bytes, *, interruptible: bool) -> Process:
        with self._writing:
            process = self._process
            if process is None or not process.alive:
                process = self._process = acquire()
                self._sent_literals = 0
                self._sent_phases = b""
                process.send(message(Request.RESET, self.options))
            if self._sent_phases is not self.phases:
                request = message(Request.PHASES, self.phases) + request
                self._sent_phases = self.phases
            while len(self.clauses) - self._sent_literals > _BATCH_LITERALS:
                end = self._sent_literals + _BATCH_LITERALS
                while self.clauses[end - 1] != 0:
                    end += 1
                process.send(self._clauses_up_to(end))
            if self._sent_literals < len(self.clauses):
                request = self._clauses_up_to(len(self.clauses)) + request
            process.send(request)
            self._interruptible = interruptible
            if interruptible and self.interrupted:
                self.interrupt()
            return process

    def _clauses_up_to(self, end: int) -> bytes:
        batch = self.clauses[self._sent_literals : end]
        self._sent_literals = end
        return message(Request.ADD, batch.tobytes())

    def interrupt(self) -> None:
        """End the running request if that allows it, and likewise all later ones."""
        self.interrupted = True
        with self._writing:
            if self._interruptible and self._process is not None and self._process.alive:
                self._process.send(message(Request.INTERRUPT))

    def _abandon(self) -> None:
        with self._writing:
            process, self._process = self._process, None
            if process is not None:
                process.kill()

    def close(self) -> None:
        """Give up the process, or raise an error if it is in use."""
        if self._busy.locked():
            raise SolverError("another call on this solver has not returned")
        self.release()

    def release(self) -> None:
        """Give up the process, unless it is in use. A daemon thread may use it until Python ends."""
        if self._busy.acquire(blocking=False):
            process, self._process = self._process, None
            self._busy.release()
            if process is not None:
                release(process, small=len(self.clauses) < _SMALL_LITERALS and self.seconds < _SMALL_SECONDS)


_all: weakref.WeakSet[Link] = weakref.WeakSet()


def _unlock_all() -> None:
    """Free the locks that the parent's other threads held at a fork."""
    for link in list(_all):
        link._unlock()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_unlock_all)

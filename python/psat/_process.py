"""A psat process, and the messages that go to and from it.

internal/serve/wire.go is the other end, and says what each message holds.
"""

from __future__ import annotations

import atexit
import contextlib
import os
import struct
import subprocess
import sys
import weakref
from enum import IntEnum
from pathlib import Path


class SolverError(RuntimeError):
    """The solver was used at the wrong time, or its process has failed."""


class Request(IntEnum):
    """The kind of a message to the process."""

    RESET = 1
    ADD = 2
    PHASES = 3
    SOLVE = 4
    PROPAGATE = 5
    MINIMIZE = 6
    STATISTICS = 7
    INTERRUPT = 8


class Reply(IntEnum):
    """The kind of a message from the process."""

    UNKNOWN = 1
    SATISFIABLE = 2
    UNSATISFIABLE = 3
    IMPROVED = 4
    COUNTERS = 5
    REFUSED = 6
    FAILED = 7


_HEADER = struct.Struct("=II")
_PROGRAM = Path(__file__).with_name("psat.exe" if sys.platform == "win32" else "psat")


def message(kind: Request, body: bytes = b"") -> bytes:
    """Return the bytes of a request."""
    return _HEADER.pack(kind, len(body)) + body


class Process:
    """A running ``psat serve``. It ends when its input closes, so it never outlives Python."""

    def __init__(self) -> None:
        # The pipes have no buffers, so a forked child inherits neither a lock nor unsent bytes.
        # A group of its own keeps Ctrl-C in a terminal from ending the processes of idle solvers.
        try:
            self._child = subprocess.Popen(
                [_PROGRAM, "serve"],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                start_new_session=True,
                creationflags=getattr(subprocess, "CREATE_NEW_PROCESS_GROUP", 0),
            )
        except OSError as error:
            raise SolverError(f"cannot start {_PROGRAM}: {error}") from error
        assert self._child.stdin is not None
        assert self._child.stdout is not None
        self._input = self._child.stdin
        self._output = self._child.stdout
        self._unread = bytearray()
        self.alive = True
        _all.add(self)

    def send(self, data: bytes) -> None:
        """Write whole requests."""
        try:
            written = self._input.write(data)
            while written < len(data):
                written += self._input.write(memoryview(data)[written:])
        except BrokenPipeError:
            raise self._failure() from None

    def receive(self) -> tuple[int, bytes]:
        """Wait for a reply, and return its kind and its body."""
        unread = self._unread
        while len(unread) < _HEADER.size:
            self._read()
        kind, size = _HEADER.unpack_from(unread)
        end = _HEADER.size + size
        while len(unread) < end:
            self._read()
        body = bytes(unread[_HEADER.size : end])
        del unread[:end]
        return kind, body

    def _read(self) -> None:
        chunk = self._output.read(1 << 16)
        if not chunk:
            raise self._failure()
        self._unread += chunk

    def _failure(self) -> SolverError:
        return SolverError(f"the psat process has ended with the status {self._child.wait()}")

    def kill(self) -> None:
        """End the process, whatever it is doing."""
        if self.alive:
            self._child.kill()
            self._child.wait()
            self._close()

    def forget(self) -> None:
        """Keep Popen from waiting for the process, and from warning that it still runs."""
        self._child.returncode = 0

    def disown(self) -> None:
        """Leave the process to the parent of a forked child."""
        self.forget()
        self._close()

    def _close(self) -> None:
        self.alive = False
        self._input.close()
        self._output.close()


_all: weakref.WeakSet[Process] = weakref.WeakSet()
# Many scripts make one solver after another, and starting a process costs more than their solves.
_spare: list[Process] = []


def acquire() -> Process:
    """Return a process that no solver uses. Its first request must be RESET."""
    with contextlib.suppress(IndexError):
        return _spare.pop()
    return Process()


def release(process: Process, *, small: bool) -> None:
    """Take back a process that is waiting for a request. Only a small one is kept."""
    if process.alive and small and not _spare:
        _spare.append(process)
    else:
        process.kill()


@atexit.register
def _forget_all() -> None:
    while _spare:
        _spare.pop().kill()
    for process in list(_all):
        process.forget()


def _disown_all() -> None:
    _spare.clear()
    for process in list(_all):
        if process.alive:
            process.disown()


if sys.platform != "win32":
    os.register_at_fork(after_in_child=_disown_all)

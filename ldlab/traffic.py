"""Sharing one interpreter among a class: long solves give way to pages that are being answered.

Python runs one thread at a time, and a thread that lets go for a moment, as NumPy does in most
calls, waits a whole switch interval to get back in. Left alone, one long solve would so make
every other page many times slower, and not just twice.
"""

import ctypes
import gc
import platform
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from threading import Condition, get_ident

from threadpoolctl import ThreadpoolController

from ldlab import hosting

# Processor time after which a solve counts as long.
_QUICK_SECONDS = 0.25
# A page that has taken this long is itself waiting for something long.
_URGENT_SECONDS = 1.0
_TURN_SECONDS = 0.005
# All the long solves together get one turn after each pause, so that they do not starve.
_PAUSE_SECONDS = 0.04
_M_ARENA_MAX = -8

_changed = Condition()
_pages: dict[int, float] = {}
"""When each thread that is answering a page began."""
_pausing: set[int] = set()


def prepare_server() -> None:
    """Set up the process, once its modules are loaded."""
    # The thread that serves the sockets gets back in this quickly.
    sys.setswitchinterval(0.001)
    for library in ThreadpoolController().lib_controllers:
        library.set_num_threads(min(library.num_threads, hosting.THREADS))
    # Or every full collection would stop everybody to look through the modules.
    gc.freeze()
    # Each rerun has a new thread, and glibc would spread those over heaps that each keep growing.
    if platform.libc_ver()[0] == "glibc":
        ctypes.CDLL(None).mallopt(_M_ARENA_MAX, 1)


@contextmanager
def answering() -> Iterator[None]:
    """Somebody is waiting for what this thread does."""
    thread = get_ident()
    with _changed:
        outermost = thread not in _pages
        _pages.setdefault(thread, time.monotonic())
    try:
        yield
    finally:
        if outermost:
            with _changed:
                del _pages[thread]
                _changed.notify_all()


class GiveWay:
    """A callback for one solve, to be made in the thread that runs it."""

    def __init__(self) -> None:
        self._turn_ends = time.thread_time() + _QUICK_SECONDS

    def __call__(self, step: object) -> None:
        if time.thread_time() < self._turn_ends:
            return
        thread = get_ident()
        with _changed:
            _pausing.add(thread)
            _changed.wait_for(lambda: not _is_urgent(thread), _PAUSE_SECONDS * len(_pausing))
            _pausing.remove(thread)
        self._turn_ends = time.thread_time() + _TURN_SECONDS


def _is_urgent(own: int) -> bool:
    """Whether another thread has just begun on a page."""
    recently = time.monotonic() - _URGENT_SECONDS
    return any(began > recently for thread, began in _pages.items() if thread != own)

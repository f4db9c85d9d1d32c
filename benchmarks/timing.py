"""What the solver benchmarks share: the options, the stopwatch and the account of the machine."""

import argparse
import math
import os
import platform
import time
from collections.abc import Callable, Iterable
from dataclasses import dataclass
from importlib.metadata import version
from pathlib import Path
from typing import TypeVar

import psutil

T = TypeVar("T")

_MOST_RUNS = 7


@dataclass(frozen=True)
class Stopwatch:
    clock: Callable[[], float]
    budget: float = 2.0
    """No further run starts once this many seconds are spent."""

    def best(self, work: Callable[[], T]) -> tuple[float, T]:
        """The shortest of a few runs, and the answer of the last."""
        shortest, spent = math.inf, 0.0
        for _ in range(_MOST_RUNS):
            started = self.clock()
            answer = work()
            seconds = self.clock() - started
            shortest, spent = min(shortest, seconds), spent + seconds
            if spent >= self.budget:
                break
        return shortest, answer


def add_options(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("--threads", type=int, default=1, help="for every solver alike (1)")
    parser.add_argument(
        "--cpu-time", action="store_true", help="count processor time, for a busy machine"
    )


def stopwatch(options: argparse.Namespace) -> Stopwatch:
    return Stopwatch(time.process_time if options.cpu_time else time.perf_counter)


def machine(options: argparse.Namespace, packages: Iterable[str]) -> str:
    """Two lines on the hardware and the versions."""
    memory = psutil.virtual_memory().total / 2**30
    versions = ", ".join(f"{name} {version(name)}" for name in packages)
    return (
        f"{_processor()}, {os.cpu_count()} logical cores, {memory:.0f} GiB, {platform.system()}. "
        f"Threads: {options.threads}. Clock: {'processor' if options.cpu_time else 'wall'}.\n"
        f"Python {platform.python_version()}, {versions}.\n"
    )


def _processor() -> str:
    facts = Path("/proc/cpuinfo")
    lines = facts.read_text().splitlines() if facts.exists() else []
    names = [line.partition(":")[2].strip() for line in lines if line.startswith("model name")]
    return names[0] if names else platform.processor() or platform.machine()


def duration(seconds: float) -> str:
    return f"{seconds:.2f} s" if seconds >= 1 else f"{1e3 * seconds:.3g} ms"


def table_row(*cells: object) -> str:
    return "| " + " | ".join(map(str, cells)) + " |"


def table_head(*titles: str) -> str:
    return table_row(*titles) + "\n" + "|---" * len(titles) + "|"

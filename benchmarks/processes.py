"""Time and peak memory of whole processes."""

import os
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass

COUPLINGDB = [sys.executable, "-m", "couplingdb"]


@dataclass(frozen=True)
class Cost:
    seconds: float
    megabytes: float


def measure(command: list[object], repeats: int = 1) -> Cost:
    """The median wall time and the highest peak memory."""
    seconds, peaks = [], []
    for _ in range(repeats):
        started = time.perf_counter()
        quiet = {"stdout": subprocess.DEVNULL, "stderr": subprocess.DEVNULL}
        with subprocess.Popen(list(map(str, command)), **quiet) as process:
            _, status, usage = os.wait4(process.pid, 0)
        if status:
            raise SystemExit(f"failed: {command}")
        seconds.append(time.perf_counter() - started)
        peaks.append(usage.ru_maxrss / 1024)
    return Cost(statistics.median(seconds), max(peaks))


def in_turns(commands: list[list[object]], rounds: int) -> list[Cost]:
    """Each command's cost. They run in turns, so that a busy moment slows no one alone."""
    runs = [list(map(measure, commands)) for _ in range(rounds)]
    return [
        Cost(statistics.median(c.seconds for c in costs), max(c.megabytes for c in costs))
        for costs in zip(*runs, strict=True)
    ]

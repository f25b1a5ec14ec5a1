"""Run the pandera schema here, or in a process of its own.

Loading pandas and pandera takes as long as reading the bundled catalogs. A command that starts
the process first does both at once.
"""

import gc
import json
import subprocess
import sys
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from contextvars import ContextVar
from typing import Any

_SERVE = """import gc; gc.set_threshold({})
from couplingdb.validate.pandera_schema import serve; serve()"""
_running: ContextVar[subprocess.Popen[bytes] | None] = ContextVar("pandera", default=None)


@contextmanager
def pandera_process() -> Iterator[None]:
    if "pandera" in sys.modules:
        yield
        return
    command = [sys.executable, "-P", "-c", _SERVE.format(gc.get_threshold()[0])]
    pipe = subprocess.PIPE
    process = subprocess.Popen(command, stdin=pipe, stdout=pipe, stderr=subprocess.DEVNULL)
    token = _running.set(process)
    try:
        yield
    finally:
        _running.reset(token)
        process.kill()
        process.communicate()


def failure_cases(columns: dict[str, list[Any]]) -> Iterator[tuple[int, str, str]]:
    """The process starts on them at once; read them all, later, before asking again."""
    process = _running.get()
    if process and process.stdin:
        with suppress(OSError):
            process.stdin.write(json.dumps(columns).encode() + b"\n")
            process.stdin.flush()
    return _answer(process, columns)


def _answer(
    process: subprocess.Popen[bytes] | None, columns: dict[str, list[Any]]
) -> Iterator[tuple[int, str, str]]:
    line = process.stdout.readline() if process and process.stdout else b""
    if line.endswith(b"]\n"):
        yield from map(tuple, json.loads(line))
    else:  # no process, or it failed: the work is done here, where a fault can be seen
        from couplingdb.validate import pandera_schema

        yield from pandera_schema.failure_cases(columns)

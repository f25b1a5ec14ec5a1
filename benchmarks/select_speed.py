"""`select` against `import duckdb`, and a list of 10,000 duties against one duty."""

import os
import random
import subprocess
import sys
import tempfile
import time
from pathlib import Path

ROUNDS = 7
DUTIES = 10_000
COUPLINGDB = [sys.executable, "-m", "couplingdb"]


def run(command: list[str]) -> tuple[float, float]:
    """Seconds, and peak memory in MB."""
    start = time.perf_counter()
    process = subprocess.Popen(command, stdout=subprocess.DEVNULL, stderr=subprocess.DEVNULL)
    _, status, usage = os.wait4(process.pid, 0)
    if status:
        sys.exit(f"failed: {' '.join(command)}")
    megabytes = usage.ru_maxrss / (1024**2 if sys.platform == "darwin" else 1024)
    return time.perf_counter() - start, megabytes


def equipment_list(count: int) -> str:
    """From small pumps to turbines, so that some duties fit every series and some none."""
    draw = random.Random(671)
    lines = ["Tag,Power (kW),Speed (rpm),Peak factor,Bore (mm),DBSE (mm),Axial (mm),Rules"]
    for number in range(count):
        power, speed = 10 ** draw.uniform(1, 4.3), draw.choice([990, 1480, 2980, 5200, 9000])
        bore = 8 * (9550 * power / speed) ** 0.28
        lines.append(
            f"M-{number},{power:.1f},{speed},{draw.choice([2, 3])},{bore:.0f},"
            f"{draw.choice([250, 460, 600])},{draw.choice([1, 2])},"
            f"{draw.choice(['vendor', 'vendor', 'api671'])}"
        )
    return "\n".join(lines)


def main() -> None:
    with tempfile.TemporaryDirectory() as folder:
        run([*COUPLINGDB, "init", folder])
        run([*COUPLINGDB, "build", "--workspace", folder])
        duties = Path(folder, "duties.csv")
        duties.write_text(equipment_list(DUTIES))
        select = [*COUPLINGDB, "select", "--workspace", folder]
        short = {
            "import duckdb": [sys.executable, "-c", "import duckdb"],
            "select": [*select, "--power", "900", "--speed", "1500"],
            "select, with a typed unit": [*select, "--power", "1200hp", "--speed", "1500"],
        }
        # In turns and best of several, so that a busy moment slows no one command alone.
        rounds = [[run(command)[0] for command in short.values()] for _ in range(ROUNDS)]
        best = dict(zip(short, map(min, zip(*rounds, strict=True)), strict=True))
        for name, seconds in best.items():
            print(f"{name}: {seconds:.2f} s, {seconds / best['import duckdb']:.1f} x import duckdb")
        for format in ("table", "csv", "json"):
            command = [*select, "--duties", str(duties), "--format", format]
            seconds, megabytes = min(run(command) for _ in range(2))
            print(
                f"{DUTIES:,} duties as {format}: {seconds:.1f} s,"
                f" {seconds / best['select']:.1f} x one duty, {megabytes:.0f} MB"
            )


if __name__ == "__main__":
    main()

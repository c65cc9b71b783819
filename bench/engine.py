"""Benchmarks of one process: turns, Lua calls, start-up and checking."""
import re
import statistics
import subprocess
import time
from pathlib import Path

from common import EXAMPLES, VISE, WORKLOAD, output, table, write_application

TURNS = EXAMPLES / "turns"


def instructions_a_turn(mode: str, copies: int, rows: int) -> int:
    """The difference between a long and a short run, over the extra turns."""
    def count(rounds: int) -> int:
        report = output("valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null",
                        TURNS, mode, rounds, copies, rows)
        return int(re.findall(r"I\s+refs:\s+([\d,]+)", report)[0].replace(",", ""))
    return round((count(5100) - count(100)) / (5000 * len(WORKLOAD["inputs"])))


def turns(_: Path) -> None:
    rows = []
    for name, copies, length in [("The workload", 1, 1), ("10 times the nodes", 10, 1), ("100 times the nodes", 100, 1),
                                 ("10 times the sink rows", 1, 10), ("100 times the sink rows", 1, 100)]:
        row = [name]
        for mode in ["live", "stored"]:
            times = [int(output(TURNS, mode, 100_000, copies, length).split()[2]) for _ in range(3)]
            row += [f"{instructions_a_turn(mode, copies, length):,}", f"{statistics.median(times):,} ns"]
        rows.append(row)
    table("A turn", ["Application", "Instructions, live", "Time", "Instructions, stored", "Time"], rows)


def named_figures(title: str, example: str, unit: str) -> None:
    rows = [line.split("\t") for line in output(EXAMPLES / example).splitlines() if "\t" in line]
    table(title, ["Case", unit], rows)


def lua(_: Path) -> None:
    named_figures("A handler call", "lua_cost", "Microseconds")


def check(_: Path) -> None:
    named_figures("Checking", "check_speed", "Milliseconds")


def start(scratch: Path) -> None:
    nodes = sum(name.endswith(".vis") for name in WORKLOAD["files"])
    rows = []
    for copies in [14, 140]:
        folder = write_application(scratch / f"nodes{copies}", copies)
        times = []
        for _ in range(31):
            began = time.perf_counter()
            subprocess.run([VISE, "run", folder], stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, check=True)
            times.append(time.perf_counter() - began)
        peak = int(output("time", "--format=%M", VISE, "run", folder).split()[-1])
        rows.append([f"{copies * nodes:,}", f"{statistics.median(times) * 1000:.1f} ms", f"{peak / 1024:.1f} MiB"])
    table("From start to first screen", ["Nodes", "Median time", "Peak memory"], rows)

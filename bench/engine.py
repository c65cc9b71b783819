"""Benchmarks of one process: turns, Lua calls, start-up and checking."""
import re
import statistics
import subprocess
import time
from pathlib import Path

from common import EXAMPLES, VISE, WORKLOAD, output, table, write_application

TURNS = EXAMPLES / "turns"
LUA_COST = EXAMPLES / "lua_cost"
LUA_CALLS_A_TURN = 10


def instructions_a_round(before: list[object], after: list[object]) -> float:
    """The difference between a long and a short run, over the extra rounds, whose number is the middle argument."""
    def count(rounds: int) -> int:
        report = output("valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null",
                        *before, rounds, *after)
        return int(re.findall(r"I\s+refs:\s+([\d,]+)", report)[0].replace(",", ""))
    return (count(5100) - count(100)) / 5000


def turns(_: Path) -> None:
    rows = []
    for name, copies, length in [("The workload", 1, 1), ("10 times the nodes", 10, 1), ("100 times the nodes", 100, 1),
                                 ("10 times the sink rows", 1, 10), ("100 times the sink rows", 1, 100)]:
        row = [name]
        for mode in ["live", "stored"]:
            times = [int(output(TURNS, mode, 100_000, copies, length).split()[2]) for _ in range(3)]
            instructions = instructions_a_round([TURNS, mode], [copies, length]) / len(WORKLOAD["inputs"])
            row += [f"{instructions:,.0f}", f"{statistics.median(times):,} ns"]
        rows.append(row)
    table("A turn", ["Application", "Instructions, live", "Time", "Instructions, stored", "Time"], rows)


def named_figures(program: Path) -> dict[str, float]:
    lines = [line.split("\t") for line in output(program).splitlines() if "\t" in line]
    return {name: float(figure) for name, figure in lines}


def lua(_: Path) -> None:
    runs, rows = [named_figures(LUA_COST) for _ in range(7)], []
    for case in runs[0]:
        instructions = instructions_a_round([LUA_COST, case], []) / LUA_CALLS_A_TURN
        rows.append([case, f"{instructions:,.0f}", f"{statistics.median(run[case] for run in runs):.2f} µs"])
    table("A handler call", ["Case", "Instructions", "Time"], rows)


def check(_: Path) -> None:
    figures = named_figures(EXAMPLES / "check_speed")
    table("Checking", ["Case", "Time"], [[case, f"{milliseconds:,.0f} ms"] for case, milliseconds in figures.items()])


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

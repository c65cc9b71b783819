"""Benchmarks of one process: turns, Lua calls, start-up and checking."""
import re
import statistics
import subprocess
import time
from pathlib import Path

from common import EXAMPLES, VISE, WORKLOAD, output, table, write_application

TURNS = EXAMPLES / "turns"
LUA_COST = EXAMPLES / "lua_cost"
FLOW_TURNS = EXAMPLES / "flow_turns"
LUA_CALLS_A_TURN = 10
FLOW_TURNS_A_ROUND = 5
# These take millions of instructions an invocation, so a few turns are enough to count.
LONG_LUA_CASES = {"lua_5000_rows"}
FLOWS = 100
SCREENS_A_FLOW = 5


def instructions_a_round(before: list[object], after: list[object], short: int = 100, long: int = 5100) -> float:
    """The difference between a long and a short run, over the extra rounds, whose number is the middle argument."""
    def count(rounds: int) -> int:
        report = output("valgrind", "--tool=cachegrind", "--cache-sim=no", "--cachegrind-out-file=/dev/null",
                        *before, rounds, *after)
        return int(re.findall(r"I\s+refs:\s+([\d,]+)", report)[0].replace(",", ""))
    return (count(long) - count(short)) / (long - short)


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
    flow_turns()


def flow_turns() -> None:
    rows = []
    for name, mode in [("Five typed questions", "typed"), ("A phone number", "phone")]:
        runs = [output(FLOW_TURNS, mode, 20_000).split() for _ in range(3)]
        nanoseconds, first_round = (statistics.median(float(run[word]) for run in runs) for word in (2, 6))
        instructions = instructions_a_round([FLOW_TURNS, mode], [], long=1100) / FLOW_TURNS_A_ROUND
        rows.append([name, f"{instructions:,.0f}", f"{nanoseconds:,.0f} ns", f"{first_round:.1f} ms"])
    table("A flow's turn", ["Flow", "Instructions, stored", "Time", "First round"], rows)


def named_figures(program: Path) -> dict[str, float]:
    lines = [line.split("\t") for line in output(program).splitlines() if "\t" in line]
    return {name: float(figure) for name, figure in lines}


def lua(_: Path) -> None:
    runs, rows = [named_figures(LUA_COST) for _ in range(7)], []
    for case in runs[0]:
        lengths = (1, 3) if case in LONG_LUA_CASES else ()
        instructions = instructions_a_round([LUA_COST, case], [], *lengths) / LUA_CALLS_A_TURN
        rows.append([case, f"{instructions:,.0f}", f"{statistics.median(run[case] for run in runs):.2f} µs"])
    table("A Lua handler", ["Case", "Instructions", "Time"], rows)


def check(_: Path) -> None:
    figures = named_figures(EXAMPLES / "check_speed")
    table("Checking", ["Case", "Time"], [[case, f"{milliseconds:,.0f} ms"] for case, milliseconds in figures.items()])


def write_flows(folder: Path) -> Path:
    """A tree of flows with Lua handlers. Each has a menu, and a payment in four screens."""
    flows, handlers = [], ['check_pin = function() return { accept = true } end']
    for n in range(FLOWS):
        children = range(3 * n + 1, min(3 * n + 4, FLOWS))
        flows += [
            f"flow {f'service{n}' if n else 'root'}",
            f'  menu "Service {n}"',
            '    1 "Pay"',
            f'      pick payee{n} "Whom?"',
            '        water "Water"',
            '        power "Electricity"',
            f'      ask amount{n} money 10..70000 "How much for {{{{payee{n}}}}}?"',
            f'      ask pin secret 4 "Pay {{{{amount{n}}}}} to {{{{payee{n}}}}}?"',
            "        check check_pin",
            f"      run pay{n} 10",
            f'      show "Paid. Receipt {{{{pay{n}}}}}."',
            '        1 "Go on"',
            *(f'    {key} "Service {child}": do service{child}' for key, child in enumerate(children, 2)),
            *([] if n else ["  again"]),
        ]
        handlers.append(f'pay{n} = function() return "QX41ZP7" end')
    folder.mkdir()
    (folder / "app.flow").write_text("\n".join(flows) + "\n")
    (folder / "handlers.lua").write_text("return {\n" + ",\n".join(handlers) + "\n}\n")
    return folder


def time_and_memory(*command: str | Path, runs: int) -> list[str]:
    times = []
    for _ in range(runs):
        began = time.perf_counter()
        subprocess.run(command, stdin=subprocess.DEVNULL, stdout=subprocess.DEVNULL, check=True)
        times.append(time.perf_counter() - began)
    peak = int(output("time", "--format=%M", *command).split()[-1])
    return [f"{statistics.median(times) * 1000:.1f} ms", f"{peak / 1024:.1f} MiB"]


def start(scratch: Path) -> None:
    nodes = sum(name.endswith(".vis") for name in WORKLOAD["files"])
    folders = {f"{copies * nodes:,} nodes": write_application(scratch / f"nodes{copies}", copies) for copies in [14, 140]}
    flows = f"{FLOWS} flows, {FLOWS * SCREENS_A_FLOW} screens"
    folders[flows] = write_flows(scratch / "flows")
    header = ["Application", "Median time", "Peak memory"]
    rows = [[name, *time_and_memory(VISE, "run", folder, runs=31)] for name, folder in folders.items()]
    table("From start to first screen", header, rows)
    table("A whole `vise check`", header, [[flows, *time_and_memory(VISE, "check", folders[flows], runs=5)]])

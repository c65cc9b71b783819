"""Benchmarks of `vise serve` under wrk, on loopback."""
import json
import os
import re
import shutil
import statistics
import subprocess
import sys
import time
from dataclasses import dataclass
from pathlib import Path

import processes
from common import BENCH, EXAMPLES, ROOT, VISE, WORKLOAD, WORKLOAD_FILE, output, table, write_application

SECONDS = int(os.environ.get("LOAD_SECONDS", 10))
ROUNDS = int(os.environ.get("LOAD_ROUNDS", 3))
CONNECTIONS = 64
SUBSCRIBERS = 20_000
INPUTS: list[str] = [*WORKLOAD["inputs"], "9"]
REPLIES = [f"CON {screen}" for screen in WORKLOAD["screens"]] + ["END Goodbye"]


@dataclass
class Load:
    turns: int
    rate: float
    p50: float
    p99: float
    cpu_microseconds: float
    peak_mebibytes: float

    def cells(self) -> list[str]:
        return [f"{self.rate:,.0f}", f"{self.p50:.1f} ms", f"{self.p99:.1f} ms", f"{self.peak_mebibytes:.0f} MiB"]


COLUMNS = ["Turns a second", "p50", "p99", "Peak memory"]


def cumulative_texts(inputs: list[str]) -> list[str]:
    return ["*".join(inputs[:count]) for count in range(len(inputs) + 1)]


def write_dialog(path: Path, inputs: list[str], replies: list[str]) -> Path:
    """A file for dialogs.lua: what a subscriber sends, and every reply that is right."""
    texts = cumulative_texts(inputs)
    path.write_text(f"return {{ texts = {{{json.dumps(texts)[1:-1]}}}, replies = {{{json.dumps(replies)[1:-1]}}} }}")
    return path


def serve(application: Path, store: object) -> list[object]:
    return [VISE, "serve", application, "--listen", "127.0.0.1:0", "--store", store]


def load(command: list[object], dialog: Path, subscribers: int = SUBSCRIBERS, seconds: int = SECONDS,
         connections: int = CONNECTIONS) -> Load:
    with processes.running(command) as server:
        before = server.cpu_seconds()
        report = output("wrk", "-t1", f"-c{connections}", f"-d{seconds}s", "--timeout=10s", "-s", BENCH / "dialogs.lua",
                        server.ready, "--", dialog, subscribers)
        turns, microseconds, p50, p99, failed = map(int, re.findall(r"RESULT (.*)", report)[0].split())
        if failed or not turns:
            sys.exit(f"{failed} of {turns} replies were missing or wrong under {command}")
        cpu = (server.cpu_seconds() - before) / turns * 1e6
        return Load(turns, turns / microseconds * 1e6, p50 / 1000, p99 / 1000, cpu, server.peak_mebibytes())


class Driver:
    """Plays whole dialogs: dial, the workload's twelve inputs, then Quit."""

    def __init__(self, scratch: Path) -> None:
        self.application = write_application(scratch / "served")
        self.dialog = write_dialog(scratch / "dialog.lua", INPUTS, REPLIES)

    def vise(self, store: object) -> list[object]:
        return serve(self.application, store)

    def load(self, command: list[object], subscribers: int = SUBSCRIBERS, seconds: int = SECONDS) -> Load:
        return load(command, self.dialog, subscribers, seconds)


def median(loads: list[Load]) -> Load:
    rate = statistics.median_low(load.rate for load in loads)
    return next(load for load in loads if load.rate == rate)


def peer(scratch: Path) -> None:
    driver, folder = Driver(scratch), ROOT / "target/bench-peer"
    shutil.copytree(BENCH / "peer", folder, dirs_exist_ok=True)
    output("npm", "install", "--prefix", folder, "--silent", "--no-package-lock", "--ignore-scripts")
    loads: dict[str, list[Load]] = {}
    for index in range(ROUNDS):
        commands: dict[str, list[object]] = {
            "ussd-menu-builder on Express": ["node", folder / "server.js", WORKLOAD_FILE],
            "vise, memory": driver.vise("memory:"),
            "vise, sled": driver.vise(scratch / f"sled{index}"),
        }
        for name, command in commands.items():
            loads.setdefault(name, []).append(driver.load(command))
    base = median(next(iter(loads.values()))).rate
    rows = [[name, *median(each).cells(), f"{median(each).rate / base:.1f}"] for name, each in loads.items()]
    table("Against a peer", ["Server", *COLUMNS, "Times the peer"], rows)


def smpp(_: Path) -> None:
    rows = []
    for calls, window in [(1, 10), (1000, 10), (1000, 100)]:
        rates = [int(output(EXAMPLES / "link_turns", calls, window, SECONDS).split()[0]) for _ in range(ROUNDS)]
        rows.append([f"{calls:,}", str(window), f"{statistics.median_low(rates):,}"])
    table("One SMPP link", ["Calls at once", "Window", "Turns a second"], rows)


def fill(scratch: Path, store: object, sessions: int) -> float:
    """Imports copies of a session of fixtures/wallet-assembly that has registered and paid; returns the seconds taken."""
    sample = scratch / "sample"
    if not sample.exists():
        output(VISE, "run", ROOT / "fixtures/wallet-assembly", "--store", sample, stdin="1\n2580\n2580\n1\n2\n0712345678\n50\n2580\n0\n")
    line = subprocess.run([VISE, "session", "export", "--store", sample], capture_output=True, text=True, check=True).stdout
    head, tail = line.split("+254700000001")
    backup = scratch / "backup.jsonl"
    with backup.open("w") as file:
        file.writelines(f"{head}+2547{number:08d}{tail}" for number in range(sessions))
    began = time.perf_counter()
    output(VISE, "session", "import", backup, "--store", store, "--overwrite")
    return time.perf_counter() - began


def shared_stores(scratch: Path) -> None:
    driver = Driver(scratch)
    with processes.redis() as (port, server):
        def info(name: str) -> int:
            return sum(map(int, re.findall(rf"{name}[:=](\d+)", output("redis-cli", "-p", port, "info", "all"))))

        url, empty = f"redis://127.0.0.1:{port}", info(r"\bused_memory")
        fill(scratch, url, SUBSCRIBERS)
        session_bytes = (info(r"\bused_memory") - empty) / SUBSCRIBERS
        scripts, cpu = info(r"cmdstat_eval\w*:calls"), server.cpu_seconds()
        on_redis = driver.load(driver.vise(url))
        redis_trips = (info(r"cmdstat_eval\w*:calls") - scripts) / on_redis.turns
        redis_cpu = (server.cpu_seconds() - cpu) / on_redis.turns * 1e6
    with processes.postgres() as url:
        def transactions() -> int:
            # Statistics reach the view a moment after a connection closes.
            time.sleep(1.5)
            return int(output(processes.postgres_program("psql"), url, "-Atc", "select sum(xact_commit) from pg_stat_database"))

        fill(scratch, url, SUBSCRIBERS)
        before = transactions()
        on_postgres = driver.load(driver.vise(url))
        postgres_trips = (transactions() - before) / on_postgres.turns
    table("Shared stores", ["Store", *COLUMNS, "Round trips a turn"],
          [["Redis", *on_redis.cells(), f"{redis_trips:.2f}"], ["PostgreSQL", *on_postgres.cells(), f"{postgres_trips:.2f}"]])
    table("Costs on Redis", ["Cost", "Measured"], [
        ["Redis memory for a session", f"{session_bytes:,.0f} bytes"],
        ["Redis processor time for a turn", f"{redis_cpu:.0f} µs"],
        ["vise processor time for a turn", f"{on_redis.cpu_microseconds:.0f} µs"],
    ])


def many_sessions(scratch: Path) -> None:
    driver, rows = Driver(scratch), []
    for sessions in [100_000, 1_000_000]:
        store = scratch / f"sled{sessions}"
        seconds = fill(scratch, store, sessions)
        rows.append([f"{sessions:,}", f"{seconds:.1f} s", *driver.load(driver.vise(store), sessions, 3 * SECONDS).cells()])
    table("Many sessions in sled", ["Sessions", "Import", *COLUMNS], rows)

"""Servers for the benchmarks, each on a free loopback port and stopped afterwards."""
import glob
import os
import re
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass
from pathlib import Path

START_SECONDS = 60


@dataclass
class Process:
    pid: int
    ready: str

    def peak_mebibytes(self) -> float:
        return int(re.findall(r"VmHWM:\s+(\d+)", Path(f"/proc/{self.pid}/status").read_text())[0]) / 1024

    def cpu_seconds(self) -> float:
        fields = Path(f"/proc/{self.pid}/stat").read_text().rsplit(")", 1)[1].split()
        return (int(fields[11]) + int(fields[12])) / os.sysconf("SC_CLK_TCK")


@contextmanager
def running(command: list[object], ready: str = r"http://127\.0\.0\.1:\d+", user: str | None = None) -> Iterator[Process]:
    """Runs a command, from when it has printed something that matches `ready`."""
    with tempfile.NamedTemporaryFile("w") as log:
        environment = {**os.environ, "NODE_ENV": "production", "LC_ALL": "C"}
        child = subprocess.Popen(list(map(str, command)), stdout=log, stderr=log, env=environment, user=user, cwd="/")
        try:
            deadline = time.monotonic() + START_SECONDS
            while not (found := re.search(ready, said := Path(log.name).read_text())):
                if child.poll() is not None or time.monotonic() > deadline:
                    sys.exit(f"{command[0]} did not start:\n{said}")
                time.sleep(0.02)
            yield Process(child.pid, found[0])
        finally:
            child.terminate()
            child.wait()


def free_port() -> int:
    with socket.create_server(("127.0.0.1", 0)) as listener:
        return int(listener.getsockname()[1])


@contextmanager
def redis() -> Iterator[tuple[int, Process]]:
    """A Redis that syncs every write before it answers."""
    port = free_port()
    with tempfile.TemporaryDirectory() as folder:
        command: list[object] = ["redis-server", "--bind", "127.0.0.1", "--port", port, "--dir", folder, "--save", "",
                                 "--appendonly", "yes", "--appendfsync", "always"]
        with running(command, "Ready to accept") as process:
            yield port, process


def postgres_program(name: str) -> str:
    return max(glob.glob(f"/usr/lib/postgresql/*/bin/{name}"), default=name)


@contextmanager
def postgres() -> Iterator[str]:
    """A PostgreSQL with its default durability, and its URL."""
    port, user = free_port(), "nobody" if os.geteuid() == 0 else None
    with tempfile.TemporaryDirectory() as folder:
        if user:
            shutil.chown(folder, user)
        subprocess.run([postgres_program("initdb"), "-D", folder, "-U", "vise", "--auth=trust", "--no-sync"],
                       check=True, capture_output=True, user=user, cwd="/")
        command: list[object] = [postgres_program("postgres"), "-D", folder, "-h", "127.0.0.1", "-p", port, "-k", folder]
        with running(command, "ready to accept", user):
            yield f"postgres://vise@127.0.0.1:{port}/postgres"

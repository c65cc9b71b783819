"""A million submissions: how long they take to export, and in how much memory."""
import json
import os
import re
import subprocess
import sys
from pathlib import Path

import processes
from common import ROOT, VISE, output, table

SUBMISSIONS = int(os.environ.get("SUBMISSIONS", 1_000_000))
LIMIT_MIB = 100
NAMES = ["Achieng Otieno", "Kamau wa Njoroge", "ሰላም ተስፋዬ", "فاطمة حسن", "Ng'ang'a, Peter"]


def write_backup(path: Path) -> None:
    """Submissions of one form, which gains a question half way."""
    with path.open("w", encoding="utf-8") as file:
        for number in range(SUBMISSIONS):
            answers = [["name", NAMES[number % len(NAMES)]], ["ward", f"{number % 1450:04d}"], ["bags", str(number % 90)]]
            answers += [["phone", f"+2541{number:08d}"]] if number > SUBMISSIONS // 2 else []
            form = {"name": "harvest", "time_ms": 1_790_000_000_000 + 1000 * number, "subscriber": f"+2547{number:08d}"}
            scattered_id = f"{number * 0x9E3779B97F4A7C15F39CC0605CEDC835 % 2**128:032x}"
            line = {"form": form, "id": scattered_id, "version": 1, "submission": {"language": "swa", "answers": answers}}
            print(json.dumps(line), file=file)


def measure(scratch: Path, source: str, *target: object) -> list[list[str]]:
    """A row for each kind of export. It stops if one is incomplete or over the limit."""
    rows, file = [], scratch / "exported"
    for command, lines in [("results harvest", SUBMISSIONS + 1), ("results harvest --format jsonl", SUBMISSIONS), ("session export", SUBMISSIONS)]:
        seconds, kib = output("time", "-f", "%e %M", VISE, *command.split(), "-o", file, *target).split()[-2:]
        with file.open("rb") as exported:
            if (found := sum(1 for _ in exported)) != lines:
                sys.exit(f"`vise {command}` on {source} wrote {found} lines, and not {lines}")
        if int(kib) > LIMIT_MIB * 1024:
            sys.exit(f"`vise {command}` on {source} took {int(kib) // 1024} MiB")
        rows.append([source, f"`vise {command}`", f"{float(seconds):.1f} s", f"{int(kib) / 1024:.0f} MiB"])
    return rows


def through_server(scratch: Path, store: Path) -> list[list[str]]:
    os.environ["VISE_ADMIN_TOKEN"] = os.urandom(16).hex()
    command = [VISE, "serve", ROOT / "fixtures/wallet", "--store", store, "--listen", "0", "--admin-listen", "0"]
    with subprocess.Popen(command, stdout=subprocess.PIPE, stderr=subprocess.DEVNULL, text=True) as server:
        try:
            assert server.stdout
            url = [server.stdout.readline() for _ in range(2)][1].split()[-1]
            rows = measure(scratch, "`--server`, on sled", "--server", url)
            kib = int(re.findall(r"VmHWM:\s*(\d+)", Path(f"/proc/{server.pid}/status").read_text())[0])
            return [*rows, ["that server", "`vise serve`", "", f"{kib / 1024:.0f} MiB"]]
        finally:
            server.terminate()


def million(scratch: Path) -> None:
    backup = scratch / "backup.jsonl"
    write_backup(backup)

    def on_store(name: str, store: object) -> list[list[str]]:
        output(VISE, "session", "import", backup, "--store", store)
        return measure(scratch, name, "--store", store)

    rows = on_store("sled", scratch / "sled") + through_server(scratch, scratch / "sled")
    with processes.redis() as (port, _):
        rows += on_store("Redis", f"redis://127.0.0.1:{port}")
    with processes.postgres() as url:
        rows += on_store("PostgreSQL", url)
    table(f"Exporting {SUBMISSIONS:,} submissions", ["From", "Command", "Time", "Peak memory"], rows)

"""What the benchmarks share: paths, the workload, and tables."""
import json
import subprocess
import sys
from pathlib import Path
from typing import Any

BENCH = Path(__file__).resolve().parent
ROOT = BENCH.parent
VISE = ROOT / "target/release/vise"
EXAMPLES = ROOT / "target/release/examples"
WORKLOAD_FILE = ROOT / "crates/vise-engine/examples/turns/wallet_loop.json"
WORKLOAD: dict[str, Any] = json.loads(WORKLOAD_FILE.read_text())


def output(*command: object, stdin: str = "") -> str:
    """Both output streams of a command that must succeed."""
    done = subprocess.run(list(map(str, command)), input=stdin, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
    if done.returncode:
        sys.exit(f"{command[0]} failed:\n{done.stdout}")
    return done.stdout


def table(title: str, header: list[str], rows: list[list[str]]) -> None:
    print(f"\n### {title}\n")
    for row in [header, ["---"] * len(header), *rows]:
        print(f"| {' | '.join(row)} |", flush=True)


def write_application(folder: Path, copies: int = 1) -> Path:
    """The workload as a folder with Lua handlers, with each node `copies` times."""
    folder.mkdir()
    for suffix in ["", *map(str, range(1, copies))]:
        for name, text in WORKLOAD["files"].items():
            stem, dot, extension = name.partition(".")
            (folder / (name if name.endswith("_menu") else f"{stem}{suffix}{dot}{extension}")).write_text(text)
    functions = []
    for symbol, rule in WORKLOAD["handlers"].items():
        content = json.dumps(rule["content"])
        result = f"{{ content = {content}, reset = {{ {rule['reset'][0]} }} }}" if "reset" in rule else content
        functions.append(f"  {symbol} = function() return {result} end,\n")
    (folder / "handlers.lua").write_text(f"return {{\n{''.join(functions)}}}\n")
    return folder

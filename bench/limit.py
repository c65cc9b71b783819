"""`vise serve` beside a bare hyper server, which is the most that the machine and the load allow."""
import json
import shutil
import sys
import urllib.parse
import urllib.request
from pathlib import Path

import processes
from common import BENCH, EXAMPLES, WORKLOAD, table
from serving import COLUMNS, INPUTS, REPLIES, ROUNDS, Driver, Load, cumulative_texts, load, median, serve, write_dialog

BARE_SERVER = EXAMPLES / "bare_server"
BACK_END_MILLISECONDS = 50
WAITING_CONNECTIONS = 500
FLOW_SETTINGS = "[flags]\nblocked = 8\n"


def write_flow(folder: Path, name: str, settings: str) -> Path:
    folder.mkdir()
    shutil.copy(BENCH / "flows" / name, folder)
    (folder / "vise.toml").write_text(settings)
    return folder


def flow_replies(application: Path) -> list[str]:
    """Plays one dialog. A flow lays out Back and pages in its own way, so only first lines must match the workload's."""
    replies = []
    with processes.running(serve(application, "memory:")) as server:
        client = urllib.request.build_opener(urllib.request.ProxyHandler({}))
        for text in cumulative_texts(INPUTS):
            form = urllib.parse.urlencode({"sessionId": 1, "phoneNumber": "+254700000001", "text": text})
            with client.open(f"{server.ready}/gateway/africastalking", form.encode()) as response:
                replies.append(response.read().decode())
    for text, reply, expected in zip(INPUTS, replies[1:], REPLIES):
        if text not in ("88", "77") and reply.splitlines()[0] != expected.splitlines()[0]:
            sys.exit(f"the flow answers {text!r} with {reply!r}, and the workload with {expected!r}")
    return replies


def report(title: str, loads: dict[str, list[Load]]) -> None:
    """The first row is the limit."""
    medians = {name: median(each) for name, each in loads.items()}
    limit = next(iter(medians.values())).rate
    rows = [[name, *each.cells(), f"{each.cpu_microseconds:.1f} µs", f"{each.rate / limit:.0%}"] for name, each in medians.items()]
    table(title, ["Server", *COLUMNS, "Processor time a turn", "Share of the limit"], rows)


def without_waiting(scratch: Path) -> None:
    driver = Driver(scratch)
    flow = write_flow(scratch / "flow", "wallet.flow", FLOW_SETTINGS)
    shutil.copy(driver.application / "handlers.lua", flow)
    flow_dialog = write_dialog(scratch / "flow.lua", INPUTS, flow_replies(flow))
    loads: dict[str, list[Load]] = {}
    for index in range(ROUNDS):
        cases: dict[str, tuple[list[object], Path]] = {
            "bare hyper": ([BARE_SERVER, f"CON {WORKLOAD['screens'][-1]}"], driver.dialog),
            "vise, memory": (driver.vise("memory:"), driver.dialog),
            "vise, sled": (driver.vise(scratch / f"sled{index}"), driver.dialog),
            "vise as a flow, memory": (serve(flow, "memory:"), flow_dialog),
        }
        for name, (command, dialog) in cases.items():
            loads.setdefault(name, []).append(load(command, dialog))
    report("Against the machine's limit", loads)


def with_slow_back_end(scratch: Path) -> None:
    balance = WORKLOAD["handlers"]["balance"]["content"]
    replies = [f"CON Balance: {balance}\n1:Refresh\n9:Quit", f"END You leave with {balance}"]
    dialog = write_dialog(scratch / "balance.lua", ["1"] * (len(INPUTS) - 1) + ["9"], replies)
    loads: dict[str, list[Load]] = {}
    with processes.running([BARE_SERVER, json.dumps({"content": balance}), BACK_END_MILLISECONDS]) as back_end:
        settings = f'[http.endpoints.bank]\nurl = "{back_end.ready}"\nsymbols = ["balance"]\n'
        application = write_flow(scratch / "balance", "balance.flow", settings)
        commands: dict[str, list[object]] = {
            f"bare hyper that waits {BACK_END_MILLISECONDS} ms": [BARE_SERVER, replies[0], BACK_END_MILLISECONDS],
            f"vise with a back end of {BACK_END_MILLISECONDS} ms, memory": serve(application, "memory:"),
        }
        for _ in range(ROUNDS):
            for name, command in commands.items():
                loads.setdefault(name, []).append(load(command, dialog, connections=WAITING_CONNECTIONS))
    report(f"With a slow back end, on {WAITING_CONNECTIONS} connections", loads)


def shares(scratch: Path) -> None:
    without_waiting(scratch)
    with_slow_back_end(scratch)

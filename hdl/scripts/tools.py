"""What the hardware scripts share: where things are, and how to run a tool."""

import os
import re
import subprocess
import sys
from functools import cache
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
TARGET = ROOT / os.environ.get("CARGO_TARGET_DIR", "target")
PORTS = {"orders": [], "quotes": ["--quote-port"], "sessions": ["--sessions", "16"]}
"""The flags of each kind of core."""


def folder(name: str) -> Path:
    path = TARGET / "hardware" / name
    path.mkdir(parents=True, exist_ok=True)
    return path


def tool(name: str) -> str:
    """A program that pip installed beside this Python."""
    return str(Path(sys.executable).with_name(name))


@cache
def verilog(series: int, venues: int, ports: str = "orders") -> str:
    """What `tickgate verilog --series SERIES --venues VENUES` prints, with one of `PORTS`."""
    # With --workspace the dependencies have the features that the tests built them with.
    build = ["cargo", "build", "--quiet", "--workspace", "--example", "verilog"]
    generate = [str(TARGET / "debug/examples/verilog"), str(series), str(venues), *PORTS[ports]]
    for command in (build, generate):
        done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, check=False)
        if done.returncode != 0:
            sys.exit(done.stderr)
    return done.stdout


def module(core: str, name: str) -> str:
    """The text of one module, up to its `endmodule`."""
    found = re.search(rf"^module {name}\(.*?(?=^endmodule)", core, re.MULTILINE | re.DOTALL)
    if not found:
        sys.exit(f"the core has no module {name}")
    return found[0]


def run(command: list[str], log: Path) -> None:
    """Runs in the log's folder, since the WebAssembly tools are given relative paths."""
    with log.open("w") as file:
        done = subprocess.run(command, cwd=log.parent, stdout=file, stderr=file, check=False)
    if done.returncode != 0:
        tail = "\n".join(log.read_text().splitlines()[-15:])
        sys.exit(f"{tail}\n{Path(command[0]).name} failed: see {log}")

"""What the hardware scripts share: where things are, and how to run a tool."""

import subprocess
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parents[2]
WORK = ROOT / "target" / "hardware"


def folder(name: str) -> Path:
    path = WORK / name
    path.mkdir(parents=True, exist_ok=True)
    return path


def tool(name: str) -> str:
    """A program that pip installed beside this Python."""
    return str(Path(sys.executable).with_name(name))


def verilog(series: int, venues: int) -> str:
    """What `tickgate verilog --series SERIES --venues VENUES` prints."""
    command = ["cargo", "run", "--quiet", "-p", "tickgate-hdl", "--example", "verilog"]
    done = subprocess.run(
        [*command, str(series), str(venues)], cwd=ROOT, capture_output=True, text=True, check=False
    )
    if done.returncode != 0:
        sys.exit(done.stderr)
    return done.stdout


def run(command: list[str], log: Path) -> None:
    """Runs in the log's folder, since the WebAssembly tools are given relative paths."""
    with log.open("w") as file:
        done = subprocess.run(command, cwd=log.parent, stdout=file, stderr=file, check=False)
    if done.returncode != 0:
        tail = "\n".join(log.read_text().splitlines()[-15:])
        sys.exit(f"{tail}\n{Path(command[0]).name} failed: see {log}")

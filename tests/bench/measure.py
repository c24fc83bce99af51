"""Times commands and watches their memory."""
import os
import shutil
import subprocess
import tempfile
import time
from collections.abc import Iterator, Sequence
from contextlib import ExitStack, contextmanager
from dataclasses import dataclass
from pathlib import Path

SOURCE = Path(__file__).resolve().parents[2]
PITWALL = os.environ.get("PITWALL", str(SOURCE / "pitwall"))


class Failure(Exception):
    """A command did not run properly, so there is no figure."""


@dataclass(frozen=True)
class Figure:
    name: str
    result: str
    target: str = ""
    met: bool = True


@dataclass(frozen=True)
class Command:
    """Standard output goes to /dev/null."""
    arguments: Sequence[str | Path]
    stdin: Path | None = None
    piped: bool = False  # standard input comes through cat
    makes: Path | None = None  # a folder to remove after each run
    statuses: tuple[int, ...] = (0,)


@contextmanager
def running(command: Command) -> Iterator["subprocess.Popen[bytes]"]:
    with ExitStack() as stack:
        stdin = stack.enter_context(open(command.stdin or os.devnull, "rb"))
        feeder = None
        if command.piped:
            feeder = stack.enter_context(subprocess.Popen(["cat"], stdin=stdin, stdout=subprocess.PIPE))
        errors = stack.enter_context(tempfile.TemporaryFile("w+", errors="replace"))
        with subprocess.Popen(command.arguments, stdin=feeder.stdout if feeder else stdin,
                              stdout=subprocess.DEVNULL, stderr=errors) as process:
            yield process
        if command.makes:
            shutil.rmtree(command.makes, ignore_errors=True)
        if process.returncode not in command.statuses:
            errors.seek(0)
            raise Failure(f"{' '.join(map(str, command.arguments))}: {errors.read().strip()[-300:]}")


def seconds(command: Command) -> float:
    start = time.perf_counter()
    with running(command) as process:
        process.wait()
        return time.perf_counter() - start


def best_seconds(commands: Sequence[Command], rounds: int) -> list[float]:
    """The commands take turns, so that a busy spell slows them all alike."""
    times = [[seconds(command) for command in commands] for _ in range(rounds)]
    return [min(column) for column in zip(*times)]


def peak_mebibytes(command: Command) -> float:
    """From /proc, since the peak that wait() reports includes this interpreter's from before exec."""
    peak = 0
    with running(command) as process:
        while process.poll() is None:
            for line in Path(f"/proc/{process.pid}/status").read_text().splitlines():
                if line.startswith("VmHWM:"):
                    peak = int(line.split()[1])
            time.sleep(0.001)
    return peak / 1024

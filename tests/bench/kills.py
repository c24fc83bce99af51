"""Kills `record` at random moments, and sees what each session holds."""
import random
import shutil
import subprocess
import time
from collections.abc import Iterator
from pathlib import Path

from measure import PITWALL, Failure, Figure
from workload import Workload

KILLS = 200


def kill_after(seconds: float, lines: list[str], burst: int, session: Path) -> float:
    """Feeds a burst every millisecond. Returns for how long the first frame that is missing had been sent."""
    times: list[float] = []
    with subprocess.Popen([PITWALL, "record", "-", "--car", "fs400", "-o", session], bufsize=0,
                          stdin=subprocess.PIPE, stderr=subprocess.DEVNULL) as process:
        assert process.stdin
        while not session.exists() and process.poll() is None:
            time.sleep(0.001)
        end = time.perf_counter() + seconds
        while time.perf_counter() < end:
            process.stdin.write("".join(lines[len(times):len(times) + burst]).encode())
            times += [time.perf_counter()] * burst
            time.sleep(0.001)
        process.kill()
        killed = time.perf_counter()
    run = subprocess.run([PITWALL, "convert", session, "-"], capture_output=True, text=True, check=False)
    kept = run.stdout.splitlines(keepends=True)
    if run.returncode or kept != lines[:len(kept)]:
        raise Failure(f"after a kill at {seconds:.3f} s the session is no prefix of the input: {run.stderr}")
    shutil.rmtree(session)
    return killed - times[len(kept)] if len(kept) < len(times) else 0


def figures(workload: Workload) -> Iterator[Figure]:
    lines = subprocess.run([PITWALL, "sim", "--car", "fs400", "-o", "-"], capture_output=True, text=True,
                           check=True).stdout.splitlines(keepends=True)
    chance, session = random.Random(1), workload.folder / "killed"
    worst = max(kill_after(chance.uniform(0, 0.8), lines, chance.choice((1, 9, 36)), session)
                for _ in range(KILLS))
    yield Figure(f"{KILLS} kills", f"all exact prefixes, short by at most {1000 * worst:.0f} ms",
                 "at most 200 ms", worst <= 0.2)

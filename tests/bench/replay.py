"""The console on ten million frames: its first screen, seeks and memory."""
import random
import time
from collections.abc import Iterator

from measure import Figure
from terminal import Console
from workload import Workload

SEEKS = 100
# Plots read back through the frames, so the pages differ.
PAGES = "1236"


def seek(console: Console, page: str, seconds: float) -> float:
    """A paused console draws nothing until the seek is done."""
    console.type(f"{page}G{seconds:.2f}")
    console.wait_for_quiet(0.1)
    start = time.perf_counter()
    console.type("\n")
    console.read(5)
    return time.perf_counter() - start


def figures(workload: Workload) -> Iterator[Figure]:
    length = workload.frames(10) // len(workload.run) * (workload.run[-1][0] + 1)
    with Console("replay", workload.log(10), "--car", workload.profile, "--paused") as console:
        console.expect(b"indexing")
        first = time.perf_counter() - console.started
        yield Figure("first screen", f"{1000 * first:.0f} ms", "under 200 ms", first < 0.2)
        console.wait_for_quiet(2)
        yield Figure("indexing", f"{time.perf_counter() - console.started - 2:.1f} s")
        chance = random.Random(1)
        times = sorted(seek(console, chance.choice(PAGES), chance.uniform(0, length)) for _ in range(SEEKS))
        yield Figure(f"{SEEKS} random seeks",
                     f"median {1000 * times[SEEKS // 2]:.0f} ms, slowest {1000 * times[-1]:.0f} ms",
                     "under 50 ms", times[-1] < 0.05)
        memory = console.peak_mebibytes()
        yield Figure("memory", f"{memory:.0f} MiB", "under 200 MiB", memory < 200)

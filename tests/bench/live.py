"""The console with recording on, fed over UDP on loopback, where a slow reader would lose frames."""
import socket
import struct
import subprocess
import time
from collections.abc import Iterator
from contextlib import contextmanager
from itertools import count
from pathlib import Path

from measure import PITWALL, Figure
from terminal import Console
from workload import Workload

FULL_BUS = 9  # frames a millisecond, at 1 Mbit/s
FAULT_ROUNDS = 10
FAULT_MILLISECOND = 2100  # of the fs400's imd-trip


def simulate(scenario: str) -> list[bytes]:
    """The fs400's frames for each millisecond, in cannelloni's form, filled up with those just before."""
    log = subprocess.run([PITWALL, "sim", "--car", "fs400", "--scenario", scenario, "-o", "-"],
                         capture_output=True, text=True, check=True).stdout
    frames: list[bytes] = []
    steps: list[bytes] = []
    start = int(log[1:log.index(".")])
    for stamp, _, frame in map(str.split, log.splitlines()):
        while len(steps) < int((float(stamp[1:-1]) - start) * 1000):
            steps.append(b"".join((frames[:1] * FULL_BUS + frames[-FULL_BUS:])[-FULL_BUS:]))
        can_id, data = frame.split("#")
        frames.append(struct.pack(">IB", int(can_id, 16) | (len(can_id) > 3) << 31, len(data) // 2)
                      + bytes.fromhex(data))
    return [step for step in steps if step]


def free_port() -> int:
    with socket.socket(type=socket.SOCK_DGRAM) as probe:
        probe.bind(("127.0.0.1", 0))
        return int(probe.getsockname()[1])


class Car:
    """Sends one packet a millisecond to each bus, and keeps the terminal drained."""

    def __init__(self, console: Console, ports: list[int], steps: list[bytes]) -> None:
        self.console, self.ports, self.steps = console, ports, steps
        self.socket = socket.socket(type=socket.SOCK_DGRAM)
        self.step = 0

    def run(self, milliseconds: int, until: bytes | None = None) -> float:
        """Returns the seconds that it took."""
        start = time.perf_counter()
        for done in range(1, milliseconds + 1):
            packet = struct.pack(">BBBH", 2, 0, self.step % 256, FULL_BUS)
            for port in self.ports:
                self.socket.sendto(packet + self.steps[self.step % len(self.steps)], ("127.0.0.1", port))
            self.step += 1
            while self.console.read(max(start + done / 1000 - time.perf_counter(), 0)):
                if until and until in self.console.seen:
                    return time.perf_counter() - start
        return time.perf_counter() - start


@contextmanager
def watching(session: Path, steps: list[bytes], buses: int) -> Iterator[Car]:
    ports = [free_port() for _ in range(buses)]
    sources = (f"udp:{port}" for port in ports)
    with Console("live", *sources, "--car", "fs400", "--record", session) as console:
        console.expect(b"REC")
        car = Car(console, ports, steps)
        with car.socket:
            yield car


def measure_losses(session: Path, steps: list[bytes], stopped: bool) -> Figure:
    with watching(session, steps, buses=4) as car:
        car.console.set_stopped(stopped)
        seconds = car.run(60_000)
        time.sleep(0.3)
        sent = car.step * FULL_BUS * len(car.ports)
        lost = sent + 1 - (session / "frames.csv").read_bytes().count(b"\n")
        load = car.console.processor_seconds() / seconds
    (session / "frames.csv").unlink()
    return Figure("four buses" + ", terminal stopped" * stopped,
                  f"{sent / seconds:,.0f} frames/s for {seconds:.0f} s, {lost} lost, {load:.1%} of a core",
                  "none lost", lost == 0)


def measure_load(session: Path, steps: list[bytes]) -> Iterator[Figure]:
    with watching(session, steps, buses=1) as car:
        console = car.console
        before = console.processor_seconds()
        seconds = car.run(len(steps))
        load = (console.processor_seconds() - before) / seconds
        yield Figure("one full bus", f"{load:.2%} of a core", "under 5 %", load < 0.05)
        car.ports = []
        car.run(6000)
        before = console.processor_seconds()
        seconds = car.run(15_000)
        load = (console.processor_seconds() - before) / seconds
        yield Figure("an idle bus", f"{load:.2%} of a core", "under 0.5 %", load < 0.005)


def fault_delay(session: Path, steps: list[bytes]) -> float:
    """From the moment of the fault, so this includes the car's own delay until its frame."""
    with watching(session, steps, buses=1) as car:
        car.run(FAULT_MILLISECOND - 1)
        car.console.seen = b""
        return car.run(1000, until=b"opened")


def figures(workload: Workload) -> Iterator[Figure]:
    sessions = (workload.folder / f"live-{number}" for number in count())
    normal, trip = simulate("normal"), simulate("imd-trip")
    yield from measure_load(next(sessions), normal)
    delays = sorted(fault_delay(next(sessions), trip) for _ in range(FAULT_ROUNDS))
    yield Figure("a fault on screen",
                 f"median {1000 * delays[FAULT_ROUNDS // 2]:.0f} ms, slowest {1000 * delays[-1]:.0f} ms",
                 "within 50 ms", delays[-1] < 0.05)
    for stopped in False, True:
        yield measure_losses(next(sessions), normal, stopped)

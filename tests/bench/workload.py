"""The logs to measure on: one run of a car, repeated, in candump's format."""
import math
import os
from collections.abc import Iterator
from functools import cached_property
from pathlib import Path

from measure import PITWALL, SOURCE, Command, seconds

REAL_DATA = Path(os.environ.get("PITWALL_REAL_DATA", SOURCE.parent / "shared" / "data"))
REAL_RUN = REAL_DATA / "teams" / "waterloo" / "2025-09-01_stands_fault_LOGS5.TXT"
START = 1_756_700_000  # any date will do; it gives the timestamps their usual ten digits
FRAMES = 1_000_000


def read_real_run() -> Iterator[str]:
    """The team's logger writes milliseconds, an x, the ID and the data, all in hex."""
    for line in REAL_RUN.read_text().split():
        can_id = int(line[9:17], 16)
        yield f"({int(line[:8], 16) / 1000:.6f}) can0 {can_id:0{8 if can_id > 0x7FF else 3}X}#{line[17:]}"


def simulate_run(path: Path) -> Iterator[str]:
    seconds(Command([PITWALL, "sim", "--car", "fs400", "-o", path]))
    yield from path.read_text().splitlines()


class Workload:
    def __init__(self, folder: Path, simulated: bool) -> None:
        self.folder = folder
        if REAL_RUN.exists() and not simulated:
            self.title = "a real run of Waterloo's 2025 car"
            self.profile = REAL_RUN.parent / "car.json"
            self.dbc = REAL_RUN.parent / "2024CAR.dbc"
            self.lines = read_real_run()
        else:
            self.title = "the simulated fs400"
            self.profile = SOURCE / "dbc" / "fs400.json"
            self.dbc = SOURCE / "dbc" / "fs400.dbc"
            self.lines = simulate_run(folder / "run.log")

    @cached_property
    def run(self) -> list[tuple[int, str]]:
        """Each line as its whole seconds into the run, and the text after them."""
        parts = [line[1:].partition(".") for line in self.lines]
        return [(int(whole) - int(parts[0][0]), rest) for whole, _, rest in parts]

    def frames(self, millions: int = 1) -> int:
        return math.ceil(FRAMES / len(self.run)) * len(self.run) * millions

    def log(self, millions: int = 1) -> Path:
        """A log of a little over this many million frames, made on first use."""
        path = self.folder / f"{millions}-million.log"
        if not path.exists():
            period = self.run[-1][0] + 1
            with open(path, "w", encoding="ascii") as file:
                for repeat in range(self.frames(millions) // len(self.run)):
                    start = START + repeat * period
                    file.write("".join(f"({start + whole}.{rest}\n" for whole, rest in self.run))
        return path

    def command(self, subcommand: str, *options: str, millions: int = 1, piped: bool = False) -> Command:
        """pitwall on the log. `record` takes no file name, so it gets the file as standard input."""
        log = self.log(millions)
        session = self.folder / "session" if subcommand == "record" else None
        from_stdin = piped or session is not None
        return Command([PITWALL, subcommand, "-" if from_stdin else log, "--car", self.profile, *options,
                        *(["-o", str(session)] if session else [])],
                       stdin=log if from_stdin else None, piped=piped, makes=session,
                       statuses=(0, 1) if subcommand == "check" else (0,))

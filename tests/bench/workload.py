"""The logs to measure on: one run of a car, repeated, in candump's format."""
import math
import os
from functools import cached_property
from pathlib import Path

from measure import PITWALL, SOURCE, Command, seconds

REAL_DATA = Path(os.environ.get("PITWALL_REAL_DATA", SOURCE.parent / "shared" / "data"))
REAL_RUN = REAL_DATA / "teams" / "waterloo" / "2025-09-01_stands_fault_LOGS5.TXT"
START = 1_756_700_000  # any date will do; it gives the timestamps their usual ten digits
FRAMES = 1_000_000


class Workload:
    def __init__(self, folder: Path, simulated: bool) -> None:
        self.folder = folder
        run = folder / "run.log"
        self.making: list[str | Path]
        if REAL_RUN.exists() and not simulated:
            self.title = "a real run of Waterloo's 2025 car"
            self.profile = REAL_RUN.parent / "car.json"
            self.dbc = REAL_RUN.parent / "2024CAR.dbc"
            self.making = ["convert", REAL_RUN, run, "--pattern", "{ms:8x}x{id:8x}{data}"]
        else:
            self.title = "the simulated fs400"
            self.profile = SOURCE / "dbc" / "fs400.json"
            self.dbc = SOURCE / "dbc" / "fs400.dbc"
            self.making = ["sim", "--car", "fs400", "-o", run]

    @cached_property
    def run(self) -> list[tuple[int, str]]:
        """Each line as its whole seconds into the run, and the text after them."""
        seconds(Command([PITWALL, *self.making]))
        lines = [line[1:].partition(".") for line in (self.folder / "run.log").read_text().splitlines()]
        return [(int(whole) - int(lines[0][0]), rest) for whole, _, rest in lines]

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

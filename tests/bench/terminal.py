"""The real console on a pseudo-terminal of 160 by 48."""
import fcntl
import os
import pty
import select
import struct
import subprocess
import termios
import time
from pathlib import Path

from measure import PITWALL, Failure


class Console:
    def __init__(self, *arguments: str | Path) -> None:
        self.near, self.far = pty.openpty()
        fcntl.ioctl(self.near, termios.TIOCSWINSZ, struct.pack("HHHH", 48, 160, 0, 0))
        self.seen = b""
        self.started = time.perf_counter()
        self.process = subprocess.Popen(
            [PITWALL, *arguments], stdin=self.far, stdout=self.far, stderr=self.far, start_new_session=True,
            env={**os.environ, "TERM": "xterm-256color", "LC_ALL": "C.UTF-8"})

    def __enter__(self) -> "Console":
        return self

    def __exit__(self, *_: object) -> None:
        self.set_stopped(False)
        self.process.terminate()
        while self.process.poll() is None:
            self.read(0.05)
        os.close(self.near)
        os.close(self.far)

    def read(self, patience: float) -> bool:
        """False if nothing was drawn in that many seconds."""
        if not select.select([self.near], [], [], patience)[0]:
            return False
        self.seen = self.seen[-4096:] + os.read(self.near, 65536)
        return True

    def expect(self, text: bytes) -> None:
        while text not in self.seen:
            if not self.read(30):
                raise Failure(f"the console never showed {text!r}: {self.seen[-200:]!r}")

    def wait_for_quiet(self, seconds: float) -> None:
        while self.read(seconds):
            pass

    def type(self, keys: str) -> None:
        os.write(self.near, keys.encode())

    def set_stopped(self, stopped: bool) -> None:
        termios.tcflow(self.far, termios.TCOOFF if stopped else termios.TCOON)

    def processor_seconds(self) -> float:
        tasks = Path(f"/proc/{self.process.pid}/task").iterdir()
        return sum(int((task / "schedstat").read_text().split()[0]) for task in tasks) / 1e9

    def peak_mebibytes(self) -> float:
        status = Path(f"/proc/{self.process.pid}/status").read_text()
        return int(status.partition("VmHWM:")[2].split()[0]) / 1024

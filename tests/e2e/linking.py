"""What the tests of live links share: waiting for an outcome, and reading a recording."""
import signal
import subprocess
import time

import harness


def wait_until(condition, what, seconds=60):
    deadline = time.monotonic() + seconds
    while not condition():
        if time.monotonic() > deadline:
            raise AssertionError(f"gave up waiting for {what}")
        time.sleep(0.02)


def text_of(path):
    return path.read_text(errors="replace") if path.exists() else ""


class Case(harness.Case):
    def record(self, source, *options, into="run", env=None):
        return self.start("record", source, *options, "-o", into, env=env, stderr=subprocess.DEVNULL,
                          stdout=subprocess.DEVNULL)

    def stop(self, process):
        process.send_signal(signal.SIGINT)
        self.assertEqual(process.wait(60), 0)

    def lines(self, session="run"):
        return self.pitwall("convert", session, "-", status=None).stdout.splitlines()

    def frames(self, session="run"):
        """Each as candump writes it after the time and the bus: 123#AABB."""
        return [line.split()[2] for line in self.lines(session)]

    def events(self, session="run"):
        return text_of(self.folder / session / "events.csv")

    def wait_for_frame(self, frame, session="run"):
        wait_until(lambda: frame in self.frames(session), f"{frame} in {session}")

    def wait_for_event(self, text, session="run"):
        wait_until(lambda: text in self.events(session), f"'{text}' in the events of {session}")

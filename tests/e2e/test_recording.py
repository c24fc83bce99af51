"""A recording survives what happens to the program, its terminal and its disk."""
import random
import resource
import shutil
import signal
import subprocess
import termios
import time

import harness
from linking import text_of, wait_until
from sessions import Case, numbered_line

UNLIMITED = resource.RLIM_INFINITY


class Recording(Case):
    def setUp(self):
        super().setUp()
        self.fed = []

    def feed(self, process, count):
        lines = [numbered_line(len(self.fed) + i) for i in range(count)]
        self.fed += lines
        process.stdin.write("".join(line + "\n" for line in lines).encode())

    def record_pipe(self, into="run"):
        self.fed = []
        process = self.start("record", "-", "-o", into, stdin=subprocess.PIPE, stderr=subprocess.DEVNULL,
                             bufsize=0)
        self.addCleanup(process.stdin.close)
        return process

    def live_pipe(self, *options):
        self.fed = []
        process, terminal = self.on_terminal("live", "-", "--car", "fs400", *options, stdin=subprocess.PIPE)
        terminal.expect("Shutdown")
        return process, terminal

    def wait_for_all(self, session="run"):
        path = self.folder / session / "frames.csv"
        wait_until(lambda: text_of(path).count("\n") == len(self.fed) + 1, "every frame to be written")

    def limit_files(self, process, size):
        resource.prlimit(process.pid, resource.RLIMIT_FSIZE, (size, UNLIMITED))

    def test_a_kill_leaves_an_exact_prefix(self):
        chance = random.Random(1)
        for number in range(12):
            session = f"run{number}"
            process = self.record_pipe(session)
            wait_until((self.folder / session).exists, "the session")
            for _ in range(chance.randrange(40)):
                self.feed(process, chance.randrange(700))
                time.sleep(0.003)
            process.kill()
            process.wait()
            kept = self.pitwall("convert", session, "-").stdout.splitlines()
            self.assertEqual(kept, self.fed[:len(kept)])

    def test_frames_are_written_while_the_input_rests(self):
        process = self.record_pipe()
        self.feed(process, 3)
        self.wait_for_all()
        process.kill()
        self.assertEqual(self.lines(), self.fed)

    def test_signals_end_record_cleanly(self):
        for ending in signal.SIGINT, signal.SIGTERM, signal.SIGHUP:
            with self.subTest(ending):
                process = self.record_pipe(ending.name)
                wait_until((self.folder / ending.name).exists, "the session")
                self.feed(process, 500)
                process.send_signal(ending)
                self.assertEqual(process.wait(60), 0)
                self.assertEqual(self.lines(ending.name), self.fed)

    def test_signals_and_a_closed_terminal_end_live_cleanly(self):
        for ending in "SIGTERM", "SIGHUP", "closed":
            with self.subTest(ending):
                process, terminal = self.live_pipe("--record", ending)
                self.feed(process, 500)
                if ending == "closed":
                    terminal.close()
                else:
                    process.send_signal(signal.Signals[ending])
                wait_until(lambda: terminal.drain() and process.poll() is not None, "the end")
                self.assertEqual(process.returncode, 0)
                self.assertEqual(self.lines(ending), self.fed)

    def test_a_stopped_terminal_does_not_stop_the_recording(self):
        process, terminal = self.live_pipe("--record", "run")
        termios.tcflow(terminal.far, termios.TCOOFF)
        terminal.type("7")
        for _ in range(30):
            self.feed(process, 1000)
            time.sleep(0.01)
        self.wait_for_all()
        self.assertEqual(self.lines(), self.fed)

    def test_a_full_disk_is_an_alarm_and_loses_nothing(self):
        process, terminal = self.live_pipe("--record", "run")
        self.limit_files(process, 10_001)
        self.feed(process, 1000)
        terminal.expect("NOT RECORDING")
        terminal.expect("\a")
        kept = self.lines()
        self.assertTrue(0 < len(kept) < 1000)
        self.assertEqual(kept, self.fed[:len(kept)])
        self.fed.append("(1700000001.000000) can0 1ABCDEF0#00")
        process.stdin.write(self.fed[-1].encode() + b"\n")
        terminal.type("7/1ABC\n")
        terminal.expect("1ABCDEF0")
        self.limit_files(process, UNLIMITED)
        self.wait_for_event("Recording resumed; 0 frames were lost")
        self.assertEqual(self.lines(), self.fed)

    def test_what_does_not_fit_the_reserve_is_counted(self):
        process = self.record_pipe()
        wait_until((self.folder / "run").exists, "the session")
        self.limit_files(process, 10_001)
        line, count = f"(1.000000) can0 123##0{'AB' * 64}\n".encode(), 120_000
        process.stdin.write(line * count)
        self.wait_for_event("NOT RECORDING")
        self.limit_files(process, UNLIMITED)
        self.wait_for_event("Recording resumed")
        process.stdin.write(b"(2.000000) can0 456#01\n")
        process.stdin.close()
        self.assertEqual(process.wait(60), 2)
        frames = self.frames()
        self.assertEqual((len(set(frames)), frames[-1]), (2, "456#01"))
        self.assertIn(f"resumed; {count + 1 - len(frames)} frames were lost", self.events())

    def test_a_folder_that_cannot_be_made_is_tried_again(self):
        obstacle = self.write(".local", "")
        process, terminal = self.live_pipe()
        self.feed(process, 1000)
        terminal.expect("NOT RECORDING")
        terminal.type("7")
        terminal.expect("00A")
        obstacle.unlink()
        sessions = self.folder / ".local/share/pitwall/sessions"
        wait_until(lambda: terminal.drain() and list(sessions.glob("*_fs400")), "the session")
        session = next(sessions.glob("*_fs400"))
        self.feed(process, 10)
        self.wait_for_event("Recording began", session)
        wait_until(lambda: self.lines(session) == self.fed[-10:], "the new frames")

    def test_deleting_the_session_is_an_alarm(self):
        process, terminal = self.live_pipe("--record", "run")
        shutil.rmtree(self.folder / "run")
        terminal.expect("NOT RECORDING")
        terminal.type("q")
        terminal.expect("while it was being recorded")
        self.assertEqual(process.wait(60), 2)

    def test_a_session_is_never_overwritten(self):
        def contents():
            return {path.name: path.read_bytes() for path in (self.folder / "run").iterdir()}

        self.pitwall("record", "-", "--car", "fs400", "-o", "run", stdin=numbered_line(8) + "\n")
        before = contents()
        self.write("script", "wait 1")
        for arguments in (["record", "-", "-o", "run/"], ["live", "-", "--record", "run"],
                          ["demo", "--record", "run"],
                          ["send", "sim:fs400", "--car", "fs400", "ping", "--yes", "--record", "run"]):
            run = self.pitwall(*arguments, status=2, env={"PITWALL_SCRIPT": "script"})
            self.assertIn("never overwritten", run.stderr)
            self.assertEqual(contents(), before)

    def test_two_runs_in_one_second_get_a_folder_each(self):
        for _ in range(2):
            self.script("wait 0.1", "live", "sim:fs400", "--car", "fs400")
        names = sorted(path.name for path in (self.folder / ".local/share/pitwall/sessions").iterdir())
        self.assertEqual(names, ["2026-01-01_12-00-00_fs400", "2026-01-01_12-00-00_fs400_2"])

    def test_other_files_in_the_folder_are_left_alone(self):
        theirs = self.write("run/fs400.dbc", "notes")
        self.pitwall("record", "-", "--car", "fs400", "-o", "run", stdin=numbered_line(8) + "\n")
        self.assertEqual(theirs.read_text(), "notes")
        self.pitwall("check", "run")

    def test_a_start_that_fails_leaves_no_session(self):
        (self.folder / "empty").mkdir()
        for name in "empty", "new":
            process = self.start("record", "-", "--car", "fs400", "-o", name, stdin=subprocess.DEVNULL,
                                 stderr=subprocess.DEVNULL,
                                 preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (999, 999)))
            self.assertEqual(process.wait(60), 2)
        self.assertEqual([path.name for path in self.folder.rglob("*")], ["empty"])


if __name__ == "__main__":
    harness.main()

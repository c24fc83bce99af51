"""What the end-to-end tests share: the binary, a private home and the optional real data."""
import os
import subprocess
import tempfile
import unittest
from pathlib import Path

SOURCE = Path(os.environ.get("PITWALL_SOURCE", Path(__file__).resolve().parents[2]))
PITWALL = os.environ.get("PITWALL", str(SOURCE / "pitwall"))
SANITIZED = os.environ.get("PITWALL_SANITIZERS") == "yes"
# Other teams' files cannot be shipped. Tests that read them are skipped where they are absent.
REAL_DATA = Path(os.environ.get("PITWALL_REAL_DATA", SOURCE.parent / "shared" / "data"))
needs_real_data = unittest.skipUnless(REAL_DATA.is_dir(), "no real team data here")


class Case(unittest.TestCase):
    """Each test runs in a folder of its own, `self.folder`, which is also its home."""

    def setUp(self):
        folder = tempfile.TemporaryDirectory(prefix="pitwall-test-")
        self.addCleanup(folder.cleanup)
        self.folder = Path(folder.name)
        self.env = {name: value for name, value in os.environ.items()
                    if not name.startswith(("XDG_", "LC_", "NO_COLOR", "TMUX"))}
        self.env.update(HOME=folder.name, TZ="UTC", LANG="C.UTF-8", TERM="xterm-256color", USER="crew")

    def write(self, name, content):
        path = self.folder / name
        path.parent.mkdir(parents=True, exist_ok=True)
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    def pitwall(self, *arguments, status=0, stdin="", env=None, timeout=120):
        """Run to the end and insist on the exit status, unless that is None."""
        run = subprocess.run([PITWALL, *map(str, arguments)], input=stdin, capture_output=True,
                             encoding="utf-8", cwd=self.folder, env={**self.env, **(env or {})},
                             timeout=timeout, check=False)
        if status is not None:
            self.assertEqual(run.returncode, status, run.stderr)
        return run

    def start(self, *arguments, env=None, **options):
        """Start in the background. The process is killed when the test ends."""
        process = subprocess.Popen([PITWALL, *map(str, arguments)], cwd=self.folder,
                                   env={**self.env, **(env or {})}, **options)
        self.addCleanup(process.wait)
        self.addCleanup(process.kill)
        return process


def main():
    unittest.main(verbosity=2)

"""A session opens whole: years later, cut short, and without the files it was recorded with."""
import json
import re
import shutil

import harness
from harness import SOURCE
from sessions import Case, numbered_line

VERSION_1 = SOURCE / "tests" / "session" / "version-1"


class Sessions(Case):
    def copy(self, session):
        return shutil.copytree(session, self.folder / "run", copy_function=shutil.copyfile)

    def report(self, session="run"):
        return json.loads(self.pitwall("check", session, "--json", status=None).stdout)

    def replayed_events(self, *arguments):
        """The times and texts on the Faults page, at the end of the log."""
        screen = self.script("key End; type 5", "replay", *arguments)
        return sorted(re.findall(r"(?m)^ +(\d+\.\d\d) [! ]{2} (?:Mark: )?(.*)$", screen))

    def test_version_1_opens_whole(self):
        self.assertEqual(self.pitwall("convert", VERSION_1, "-").stdout.splitlines(), [
            "(1767268800.250000) can0 100#0100", "(1767268800.750000) can0 100#0100",
            "(1767268801.000000) can1 18FF5021##1000102030405060708090A0B",
            "(1767268801.250000) can0 100#0207", "(1767268801.300000) can0 123#R2",
            "(1767268801.350000) can0 20000004#0008000000000000", "(1767268801.750000) can0 100#0000",
            "(1767268802.000000) can0 200#01 T", "(1767268802.250000) can0 100#0100"])
        self.assertIn("1.000000,Safety,Code,7,,", self.pitwall("export", VERSION_1).stdout)
        report = self.report(VERSION_1)
        self.assertEqual([(trip["time"], trip["first_out"]) for trip in report["trips"]], [(1, "IMD")])
        self.assertEqual([(fault["time"], fault["cleared"]) for fault in report["faults"]], [(1, 1.8)])
        self.assertLessEqual({("1.00", "Safety 7: Insulation low"), ("1.25", '=wet, "very"'),
                              ("1.80", "eso-reset by crew: acknowledged: ImdClosed")},
                             set(self.replayed_events(VERSION_1)))

    def test_a_newer_format_is_refused(self):
        self.copy(VERSION_1)
        self.write("run/session.json", '{"format": 2}')
        self.assertIn("install a newer one", self.pitwall("export", "run", status=2).stderr)

    def test_it_opens_without_its_manifest_and_events(self):
        self.copy(VERSION_1)
        self.write("run/session.json", "")
        (self.folder / "run/events.csv").unlink()
        self.assertEqual(self.pitwall("export", "run").stdout, self.pitwall("export", VERSION_1).stdout)

    def test_frames_cut_at_any_byte(self):
        lines = [numbered_line(number) for number in (0, 8, 13)]
        self.pitwall("record", "-", "-o", "run", stdin="\n".join(lines) + "\n")
        whole = (self.folder / "run/frames.csv").read_bytes()
        for length in range(len(whole) + 1):
            self.write("run/frames.csv", whole[:length])
            kept = self.pitwall("convert", "run", "-").stdout.splitlines()
            self.assertEqual(kept, lines[:whole[:length].count(b",rx")], length)

    def test_events_cut_at_any_byte(self):
        self.copy(VERSION_1)
        marks = ["60 °C", "wet"]
        rows = "".join(f'0.1,mark,note,"{mark}"\n' for mark in marks)
        whole = f"time,kind,severity,text\n{rows}".encode()
        for length in range(len(whole) + 1):
            self.write("run/events.csv", whole[:length])
            kept = [text for time, text in self.replayed_events("run") if time == "0.10"]
            self.assertEqual(kept, marks[:whole[:length].count(b'"') // 2], length)

    def test_zeros_after_a_power_loss_are_no_data(self):
        self.copy(VERSION_1)
        for name in "frames.csv", "events.csv":
            self.write(f"run/{name}", (VERSION_1 / name).read_bytes() + bytes(4096))
        self.assertEqual(self.report(), self.report(VERSION_1))

    def test_it_replays_the_live_events_after_the_teams_files_are_gone(self):
        team = shutil.copytree(SOURCE / "dbc", self.folder / "team", copy_function=shutil.copyfile)
        profile = json.loads((team / "fs400.json").read_text())
        del profile["faults"][1]["latched"]  # so that the console's own latch has to be replayed
        self.write("team/fs400.json", json.dumps(profile))
        self.write("hot.json", '{"steps": [{"at": 0.5, "press": "start"}, '
                               '{"at": 3, "on": "sense-wire", "for": 2}]}')
        self.script("wait 4; type m+smoke; key Enter; wait 4.005; type c; key Enter; type RESET; key Enter;"
                    "wait 1.5", "live", "sim:fs400/hot.json", "--car", "team/fs400.json", "--allow-commands",
                    "--record", "run")
        for folder in [team, *team.rglob("*/")]:
            folder.chmod(0o700)
        shutil.rmtree(team)
        (self.folder / "run").rename(self.folder / "moved")
        live = self.rows("events.csv", "moved")
        self.assertLessEqual({"code", "trip", "mark", "reset"}, {row["kind"] for row in live})
        self.assertIn("AMS cleared", [row["text"] for row in live])
        self.assertIn("'+smoke", [row["text"] for row in live])
        self.assertEqual(self.replayed_events("moved"),
                         sorted((f"{float(row['time']):.2f}", row["text"].lstrip("'")) for row in live))

    def test_files_of_one_name_and_their_buses_are_kept_apart(self):
        for bus in "can0", "can1":
            self.write(f"{bus}/car.dbc", f'BO_ 1 M_{bus}: 1 X\n SG_ S_{bus} : 0|8@1+ (1,0) [0|0] "" X\n')
        self.pitwall("record", "-", "--dbc", "can0=can0/car.dbc", "--dbc", "can1=can1/car.dbc", "-o", "run",
                     stdin="(1.0) can0 001#05\n(2.0) can1 001#06\n")
        for bus in "can0", "can1":
            shutil.rmtree(self.folder / bus)
        self.assertEqual(self.pitwall("export", "run").stdout.splitlines()[1:],
                         ["0.000000,M_can0,S_can0,5,,", "1.000000,M_can1,S_can1,6,,"])

    def test_a_log_without_times_gets_no_timing_verdict(self):
        log = self.pitwall("sim", "--car", "fs400", "--scenario", "precharge-slow", "-o", "-").stdout
        for name, text in ("timed.log", log), ("untimed.log", re.sub(r"(?m)^\S+ ", "", log)):
            self.write(name, text)
            events = self.replayed_events(name, "--car", "fs400")
            self.assertEqual(any("precharge-curve fails" in text for _, text in events), name == "timed.log")

    def test_the_samples_tell_their_stories(self):
        logs = SOURCE / "logs"
        self.assertEqual([trip["first_out"] for trip in self.report(logs / "imd-trip")["trips"]], ["IMD"])
        self.assertIn("acknowledged", self.texts("reset", session=logs / "imd-trip")[0])
        self.assertEqual(self.report(logs / "precharge-leak")["precharges"][0]["verdict"], "plateau")
        self.assertEqual([trip["first_out"] for trip in self.report(logs / "loose-interlock")["trips"]],
                         ["Interlock"] * 3)
        self.assertLess(sum(path.stat().st_size for path in logs.glob("*/*")), 1_500_000)


if __name__ == "__main__":
    harness.main()

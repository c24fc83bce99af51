"""Commands from send and from the console's dialog, to a simulated car."""
import json
import os
import re
import signal
import subprocess
import tty

import harness
from harness import SOURCE
from linking import text_of, wait_until
from sessions import Case, Terminal

RESET = "type c; key Enter; type RESET; key Enter; wait 0.3; key Esc"
# After the IMD's self-test, and gone before send has listened for long enough to judge.
BRIEF_FAULT = {"at": 0.42, "on": "imd", "for": 0.05}
DERATE = "type c; key Down; key Enter; type {}; key Enter; type y; wait 0.3; key Esc"


class Commands(Case):
    def car(self, *steps):
        """A source for a car that does only this."""
        self.write("scenario.json", json.dumps({"duration": 60, "steps": steps}))
        return "sim:fs400/scenario.json", "--car", "fs400", "--record", "run"

    def profile(self, **changes):
        profile = json.loads((SOURCE / "dbc" / "fs400.json").read_text())
        profile.update(dbc=[str(SOURCE / "dbc" / "fs400.dbc")], codes=[], **changes)
        return self.write("car.json", json.dumps(profile))


class Send(Commands):
    def test_a_reset_is_refused_while_the_fault_stands(self):
        run = self.pitwall("send", *self.car({"at": 0, "on": "imd"}), "eso-reset", "--yes",
                           "--confirm", "RESET", "--operator", "Kim", status=1)
        self.assertRegex(run.stderr, "NO +The cause of the IMD fault is gone")
        self.assertRegex(self.texts("command")[-1], "^eso-reset by Kim: refused: not met: .*IMD")
        self.assertEqual(self.sent(), [])

    def test_a_reset_is_acknowledged_once_it_has_gone(self):
        run = self.pitwall("send", *self.car(BRIEF_FAULT), "eso-reset", "--yes",
                           "--confirm", "RESET")
        self.assertRegex(run.stderr, "latched +IMD")
        self.assertEqual(run.stdout, "eso-reset by crew: acknowledged: Safety board\n")
        self.assertEqual(self.texts("reset"), [run.stdout.strip()])
        self.assertEqual({row["data"][:6] for row in self.sent()}, {"0x0100"})

    def test_nothing_goes_out_without_consent(self):
        for number, (arguments, cure) in enumerate([
                (["ping"], "add --yes"), (["eso-reset", "--yes"], "--confirm RESET"),
                (["eso-reset", "--confirm", "RESET"], "add --yes"),
                (["eso-reset", "--yes", "--confirm", "yes"], "not confirmed")]):
            run = self.pitwall("send", *self.car()[:-1], number, *arguments, stdin="y\nRESET\n", status=1)
            self.assertIn(cure, run.stderr)
            self.assertEqual(self.sent(str(number)), [])

    def test_bad_usage_makes_no_session(self):
        for arguments, cure in [(["launch"], "it has eso-reset, derate"), (["derate"], "from 0 to 100"),
                                (["derate", "101"], "from 0 to 100"), (["derate", "50.5"], "whole"),
                                (["ping", "1"], "takes no value"), (["brightness", "nan"], "from 10 to 100")]:
            self.assertIn(cure, self.pitwall("send", *self.car(), *arguments, "--yes", status=2).stderr)
        self.assertFalse((self.folder / "run").exists())

    def test_a_flawed_custom_command_is_an_error(self):
        command = {"name": "dim", "message": "DashboardRequest", "answer": "Brightness == 50"}
        for flaw, cure in [({"precondtion": "Speed < 1"}, "precondition"),
                           ({"signals": {"WantedBrightnes": 5}}, "nearest is WantedBrightness"),
                           ({"signals": {"WantedBrightness": "$value"}}, "[lowest, highest]"),
                           ({"answer": "WantedBrightness == 50"}, "sends back"),
                           ({"answer": "Brightnes"}, "Brightness"), ({"answer": None}, "answer")]:
            profile = self.profile(commands={"custom": [{**command, **flaw}]})
            self.assertIn(cure, self.pitwall("send", "sim:fs400", "--car", profile, "dim", status=2).stderr)

    def test_a_custom_command_carries_its_value(self):
        run = self.pitwall("send", *self.car(), "brightness", "40", "--yes")
        self.assertIn("brightness 40 by crew: acknowledged", run.stdout)
        self.assertEqual([row["data"][:4] for row in self.sent()], ["0x28"])

    def test_a_pipe_never_sends(self):
        log = self.pitwall("sim", "--car", "fs400", "--duration", 1.9, "-o", "-").stdout
        run = self.pitwall("send", "-", "--car", "fs400", "--record", "run", "ping", "--yes", stdin=log,
                           status=1)
        self.assertIn("pipes and network sources never do", run.stderr)
        self.assertEqual(self.sent(), [])

    def test_the_car_is_checked_again_after_the_prompt(self):
        process, terminal = self.on_terminal("send", *self.car({"at": 3, "press": "start"}), "test-lamp")
        wait_until(lambda: b"[y/N]" in terminal.drain() or process.poll() is not None, "the prompt")
        if process.poll() is not None:
            self.skipTest("the machine was too busy to ask before the car started")
        self.wait_for_event("TS went live")
        terminal.type("y\n")
        terminal.expect("refused: not met: The TS is off")
        self.assertEqual(process.wait(60), 1)
        self.assertEqual(self.sent(), [])

    def test_the_prompt_takes_only_a_yes(self):
        for number, (answer, status) in enumerate([("\n", 1), ("\x03", 1), ("yes\n", 0)]):
            process, terminal = self.on_terminal("send", *self.car()[:-1], number, "ping")
            terminal.expect("[y/N]")
            terminal.type(answer)
            self.assertEqual(process.wait(60), status)
            self.assertEqual(bool(self.sent(str(number))), status == 0)

    def test_an_interrupted_wait_is_on_record(self):
        source, *_ = self.car(BRIEF_FAULT)
        process = self.start("send", source, "--car", self.profile(commands={"reset": "manual"}), "--record",
                             "run", "eso-reset", "--yes", "--confirm", "RESET", stderr=subprocess.DEVNULL)
        wait_until(lambda: "press the reset" in text_of(self.folder / "run/events.csv"), "the checks")
        process.send_signal(signal.SIGTERM)
        self.assertEqual(process.wait(60), 1)
        self.assertIn("by crew: unanswered", self.texts("command")[-1])
        self.assertEqual(self.sent(), [])


class Dialog(Commands):
    def test_the_gate_starts_closed(self):
        self.script(f"wait 2; {RESET}; {DERATE.format(50)}", "live", *self.car())
        self.assertEqual(["--allow-commands" in text for text in self.texts("command")], [True, True])
        self.assertEqual(self.sent(), [])

    def test_a_guessed_profile_offers_only_a_reset_by_hand_and_refuses_that(self):
        self.script(f"wait 2; type i; wait 2; type i; wait 2; {RESET}", "live", "sim:fs400", "--dbc",
                    SOURCE / "dbc" / "fs400.dbc", "--allow-commands", "--record", "run")
        self.assertIn("No role is a guess", self.texts("command")[0])
        self.assertEqual(self.sent(), [])

    def test_backing_out_sends_nothing(self):
        self.script("wait 2; type c; key Enter; type RESET; key Esc; type c; key Down; key Enter; type 50;"
                    "key Enter; key Enter; type n; wait 1", "live", *self.car(), "--allow-commands")
        self.assertEqual(self.sent(), [])

    def test_a_trip_and_a_derate_from_end_to_end(self):
        car = self.car({"at": 1.5, "press": "start"}, {"at": 4, "on": "imd", "for": 4})
        self.script(f"wait 7; {RESET}; wait 3; {RESET}; wait 2; type s; wait 2; type d; wait 5;"
                    f"{DERATE.format(50)}; {DERATE.format(100)}",
                    "live", *car, "--allow-commands", "--operator", "Kim")
        self.assertEqual([":".join(text.split(":")[:2]) for text in self.texts("command", "reset")], [
            "eso-reset by Kim: refused", "eso-reset by Kim: sent", "eso-reset by Kim: acknowledged",
            "derate 50 by Kim: sent", "derate 50 by Kim: acknowledged", "derate 100 by Kim: refused"])
        self.assertEqual([row["data"][:6] for row in self.sent()], ["0x0100", "0x0232"])

    def test_a_custom_command_takes_the_link_to_its_receiver(self):
        self.write("fan.dbc", 'BO_ 1 Request: 1 Pit\n SG_ Wanted : 0|8@1+ (1,0) [0|0] "" Fan\n'
                              'BO_ 2 State: 1 Fan\n SG_ Duty : 0|8@1+ (1,0) [0|0] "" Pit\n')
        self.write("fan.json", json.dumps({"format": 1, "dbc": ["fan.dbc"], "commands": {"custom": [{
            "name": "fan", "message": "Request", "signals": {"Wanted": 7}, "answer": "Duty == 7",
            "timeout": 60}]}}))
        other, fan = adapters = Terminal(), Terminal()
        for adapter in adapters:
            tty.setraw(adapter.far)
            self.addCleanup(adapter.close)
        _, terminal = self.on_terminal("live", *(f"slcan:{os.ttyname(each.far)}" for each in adapters),
                                       "--bitrate", 500000, "--car", "fan.json", "--allow-commands",
                                       "--record", "run")

        def keep_sending_until(is_done):
            def send():
                other.type("t003100\r")
                fan.type("t002107\r" if b"t001107\r" in fan.drain() else "t002100\r")
                return terminal.drain() and is_done()
            wait_until(send, "the console")

        keep_sending_until(lambda: text_of(self.folder / "run/frames.csv").count("0x002") > 60)
        # On a busy machine the gate may rightly find that reading has been held up.
        for tries in range(1, 30):
            terminal.type("cj\ny")
            keep_sending_until(lambda: len(re.findall("refused|acknowledged", self.events())) == tries)
            if "acknowledged" in self.events():
                break
        self.assertIn(b"t001107", fan.drain())
        self.assertNotIn(b"t001", other.drain())

    def test_a_simulated_car_is_not_armed_beside_another_source(self):
        run = self.pitwall("live", "sim:fs400", "-", "--car", "fs400", "--allow-commands", status=2)
        self.assertIn("give it alone", run.stderr)


if __name__ == "__main__":
    harness.main()

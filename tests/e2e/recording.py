"""Made-up cars for the tests of check: a DBC, a profile and a log, from functions of time."""
import json
import math
import random
import struct

import harness

FD_LENGTHS = (8, 12, 16, 20, 24, 32, 48, 64)


def during(*spans):
    """True from each start until its end."""
    return lambda time: any(start <= time < end for start, end in spans)


def outside(*spans):
    return lambda time: not during(*spans)(time)


def after(start):
    return during((start, math.inf))


def before(end):
    return outside((end, math.inf))


def replaced(signal, value, *spans):
    """The signal, or number, with another value during the spans."""
    return lambda time: value if during(*spans)(time) else read(signal, time)


def read(signal, time):
    return signal(time) if callable(signal) else signal


def falling(start, tau, volts=400):
    return lambda time: volts * math.exp(-max(time - start, 0) / tau)


class Recording:
    """Every signal is 32 bits wide, in thousandths. The log begins at time 0."""

    def __init__(self, seconds, seed=1):
        self.seconds = seconds
        self.random = random.Random(seed)
        self.dbc = ['VERSION ""', "BU_: Car"]
        self.frames = [(0, 0, "7FF#00")]
        self.on_change = []

    def send(self, message, hertz, *, phase=0, jitter=0, silent=(), unit="", offset=0, sender="Car",
             **signals):
        """With no rate, the message is sent on change. `jitter` is a share of the period."""
        identifier = 0x100 + len(self.dbc)
        length = next(size for size in FD_LENGTHS if size >= 4 * len(signals))
        lines = [f'\n SG_ {name} : {32 * i}|32@1- (0.001,{offset}) [0|0] "{unit}" Car'
                 for i, name in enumerate(signals)]
        self.dbc.append(f"BO_ {identifier} {message}: {length} {sender}" + "".join(lines))
        if not hertz:
            self.on_change.append(message)
        rate, last = hertz or 200, None
        for count in range(int((self.seconds - phase) * rate) + 1):
            time = round(max(phase + (count + self.random.uniform(-jitter, jitter)) / rate, 0), 6)
            raws = [round(1000 * (read(signal, time) - offset)) for signal in signals.values()]
            if (hertz or raws != last) and not during(*silent)(time):
                data = struct.pack(f"<{len(raws)}i", *raws).ljust(length, b"\0").hex()
                self.frames.append((time, identifier, f"{identifier:03X}#{'#0' if length > 8 else ''}{data}"))
            last = raws
        return self

    def skip(self, time, seconds):
        """Put off everything from this time on."""
        self.frames = [(at + seconds * (at >= time), *rest) for at, *rest in self.frames]
        return self

    def candump(self):
        return "".join(f"({1700000000 + time:.6f}) can0 {frame}\n" for time, _, frame in sorted(self.frames))


class Case(harness.Case):
    def save(self, recording, **profile):
        self.write("car.dbc", "\n\n".join(recording.dbc) + "\n")
        self.write("car.json", json.dumps(
            {"format": 1, "dbc": ["car.dbc"], "on_change": recording.on_change, **profile}))
        self.write("run.log", recording.candump())

    def report(self, *arguments):
        """The JSON of check, with the checks by id. The exit status must agree with them."""
        run = self.pitwall("check", *arguments, "--json", status=None)
        self.assertIn(run.returncode, (0, 1), run.stderr)
        report = json.loads(run.stdout)
        report["checks"] = {check["id"]: check for check in report["checks"]}
        report["failed"] = [name for name, check in report["checks"].items() if check["result"] == "fail"]
        self.assertEqual(run.returncode, int(bool(report["failed"])))
        return report

    def check(self, recording, **profile):
        self.save(recording, **profile)
        return self.report("run.log", "--car", "car.json")

    def only(self, records):
        self.assertEqual(len(records), 1, records)
        return records[0]

    def assert_result(self, report, check, result):
        self.assertEqual(report["checks"][check]["result"], result, report["checks"][check])

"""Precharges made from the RC law alone: tau, the level at closing and every verdict."""
import math
import os
import random
from dataclasses import dataclass

import harness
from recording import Case, Recording, after, during

CASES = int(os.environ.get("PITWALL_CASES", 60))
START = 1.0
KEYS = ("bus_voltage", "precharging", "active", "pack", "precharge")


@dataclass
class Start:
    """One start-up. Levels and noise are shares of the pack voltage."""
    tau: float = 0.5
    design_tau: float = 0.5
    volts: float = 400
    lasts: float = 1.6     # from the relay closing
    closes: bool = True
    first: float = 0       # the level that it starts from
    level: float = 1       # and the one that it heads for
    hertz: float = 10
    flag_hertz: float = 50
    phase: float = 0.013
    jitter: float = 0
    noise: float = 0
    grain: float = 0.001   # volts
    gain: float = 1
    delay: float = 0       # of the relay, after its flag
    lag: float = 0         # of the bus voltage; negative when the flags are the late ones
    smoothing: float = 0   # the time constant of the sensor's filter
    strays: tuple = ()     # (seconds from the start, level)
    timeout: float = None
    keys: tuple = KEYS
    seed: int = 1

    def reached(self):
        return self.level + (self.first - self.level) * math.exp(-self.lasts / self.tau)

    def true_level(self, time):
        time -= START + self.delay + self.lag
        if time < self.lasts:
            return self.level + (self.first - self.level) * math.exp(-max(time, 0) / self.tau)
        return 1 if self.closes else self.reached() * math.exp((self.lasts - time) / 0.4)

    def reading(self, time, noise):
        level = self.true_level(time)
        if self.smoothing:
            ages = [-self.smoothing * math.log((i + 0.5) / 20) for i in range(20)]
            level = sum(self.true_level(time - age) for age in ages) / len(ages)
        for at, stray in self.strays:
            if 0 <= time - START - at < 1 / self.hertz:
                level = stray
        return round((level * self.gain + noise.gauss(0, self.noise)) * self.volts / self.grain) * self.grain

    def record(self):
        end = START + self.delay + self.lasts
        car = Recording(end + 3, self.seed)
        car.send("Bus", self.hertz, phase=self.phase, jitter=self.jitter,
                 BusVolts=lambda time: self.reading(time, car.random))
        car.send("Pack", 10, PackVolts=lambda time: self.volts * (1 + car.random.gauss(0, self.noise / 4)))
        return car.send("State", self.flag_hertz, Precharging=during((START, end)),
                        Active=after(end) if self.closes else False)

    def profile(self):
        tractive = {"bus_voltage": "BusVolts", "precharging": "Precharging", "active": "Active",
                    "precharge": {"ohms": 500, "farads": self.design_tau / 500, "timeout": self.timeout}}
        return {"tractive": {key: value for key, value in tractive.items() if key in self.keys},
                "pack": {"voltage": "PackVolts"} if "pack" in self.keys else {}}


def without(*keys):
    return tuple(key for key in KEYS if key not in keys)


class PrechargeCase(Case):
    def expect(self, start, verdict, level=None, tau_within=None):
        with self.subTest(start=start):
            report = self.check(start.record(), **start.profile())
            precharge = self.only(report["precharges"])
            self.assertEqual(precharge["verdict"], verdict, precharge)
            if level:
                self.assert_result(report, "precharge-level", level)
            if tau_within:
                self.assertAlmostEqual(precharge["tau"] / start.tau, 1, delta=tau_within)
            if verdict == "ok":
                self.assertEqual([event for event in report["events"] if event["severity"] == "alarm"], [])


VERDICTS = [
    ("ok", "pass", {}),
    ("fast", "pass", dict(tau=0.2, lasts=0.7)),
    ("slow", "pass", dict(tau=1, lasts=3.2)),
    ("slow", "unknown", dict(tau=2, lasts=3, closes=False, timeout=3)),
    ("no-rise", "unknown", dict(level=0, lasts=3, closes=False, timeout=3)),
    ("plateau", "unknown", dict(level=0.7, tau=0.35, lasts=3, closes=False, timeout=3)),
    ("closed-early", "fail", dict(lasts=0.6)),
    ("aborted", "unknown", dict(lasts=0.35, closes=False)),
]


class Verdicts(PrechargeCase):
    def test_each_under_each_flaw_of_real_logs(self):
        flaws = [{}, dict(hertz=100, noise=0.02), dict(noise=0.005, jitter=0.3), dict(grain=4),
                 dict(delay=0.12),
                 dict(lag=0.12), dict(lag=-0.12), dict(hertz=100, lag=0.1), dict(hertz=100, lag=-0.15),
                 dict(flag_hertz=None), dict(hertz=100, flag_hertz=10), dict(hertz=50, smoothing=0.03),
                 dict(first=0.25, hertz=20), dict(gain=0.97, hertz=20), dict(hertz=1000),
                 dict(hertz=50, strays=((0.1, 1.7), (0.22, 0), (0.5, 0)))]
        for verdict, level, fault in VERDICTS:
            for flaw in flaws:
                if not (verdict == "no-rise" and "first" in flaw):
                    self.expect(Start(**fault, **flaw), verdict, level)

    def test_the_first_that_applies_wins(self):
        self.expect(Start(level=0, lasts=2), "no-rise", "fail")
        self.expect(Start(level=0.7, tau=0.1, lasts=2), "plateau", "fail")
        self.expect(Start(level=0.6, tau=0.005, lasts=2, closes=False), "plateau")
        self.expect(Start(tau=0.2, lasts=0.25, hertz=50), "closed-early", "fail")
        self.expect(Start(tau=2, lasts=2), "closed-early", "fail")

    def test_a_slow_start_does_not_hide_a_later_fault(self):
        recording = Recording(12).send(
            "Status", 20, Bus=lambda time: 400 * (1 - math.exp(-max(time - 1, 0))) if time < 4 else 400,
            Pack=400, Precharging=during((1, 4)), Active=after(4), Hot=after(10))
        report = self.check(recording, pack={"voltage": "Pack"}, faults=[{"name": "Motor", "active": "Hot"}],
                            tractive={"bus_voltage": "Bus", "precharging": "Precharging", "active": "Active",
                                      "precharge": {"ohms": 500, "farads": 0.001}})
        self.assertEqual(self.only(report["precharges"])["verdict"], "slow")
        self.assertRegex(report["diagnosis"], "^Motor fault")

    def test_the_tolerance_is_30_per_cent(self):
        for tau, verdict in (0.33, "fast"), (0.37, "ok"), (0.63, "ok"), (0.67, "slow"):
            self.expect(Start(tau=tau, lasts=3.2 * tau), verdict)

    def test_a_rise_within_one_sample_is_fast(self):
        self.expect(Start(tau=0.002, lasts=1), "fast", "pass")
        self.expect(Start(tau=0.04, lasts=0.3), "fast")

    def test_a_timeout_needs_no_component_values(self):
        start = Start(tau=2, lasts=3, closes=False)
        profile = start.profile()
        profile["tractive"]["precharge"] = {"timeout": 3}
        self.assertEqual(self.only(self.check(start.record(), **profile)["precharges"])["verdict"], "slow")

    def test_a_shortfall_that_sampling_explains_is_neither_blamed_nor_passed(self):
        for phase in 0.013, 0.04, 0.08:
            self.expect(Start(tau=0.2, design_tau=0.2, lasts=0.461, flag_hertz=10, phase=phase), "ok",
                        "unknown")

    def test_a_small_shortfall_shows_in_dense_samples(self):
        self.expect(Start(lasts=0.5 * math.log(1 / 0.12), hertz=100), "closed-early", "fail")

    def test_a_bus_that_is_still_charged(self):
        self.expect(Start(first=0.99, lasts=0.5), "ok", "pass")
        self.expect(Start(first=0.85, lasts=0.6, noise=0.002), "ok", "pass")

    def test_the_warning_comes_during_the_precharge(self):
        for fault in dict(level=0), dict(level=0.6, tau=0.3), dict(tau=1.5):
            start = Start(lasts=4, closes=False, **fault)
            alarms = [event for event in self.check(start.record(), **start.profile())["events"]
                      if event["severity"] == "alarm"]
            self.assertLess(alarms[0]["time"], START + 2)


class Figures(PrechargeCase):
    def test_against_the_textbook(self):
        start = Start(hertz=100, lasts=1.5)
        precharge = self.only(self.check(start.record(), **start.profile())["precharges"])
        left = 400 * math.exp(-3)
        expected = dict(start=START, tau=0.5, reached=1 - math.exp(-3), farads=1e-3, peak_amps=0.8,
                        seconds_to_target=0.5 * math.log(10), resistor_joules=1e-3 / 2 * (400**2 - left**2))
        for key, value in expected.items():
            self.assertAlmostEqual(precharge[key] / value, 1, delta=0.005, msg=key)

    def test_a_leak_keeps_heating_the_resistor(self):
        start = Start(level=0.7, tau=0.35, lasts=3, closes=False)
        precharge = self.only(self.check(start.record(), **start.profile())["precharges"])
        drops = [400 * (1 - start.true_level(START + step / 1000)) for step in range(3000)]
        self.assertAlmostEqual(precharge["resistor_joules"], sum(v * v / 500 for v in drops) / 1000, delta=1)
        self.assertAlmostEqual(precharge["farads"], 1e-3, delta=1e-5)

    def test_five_samples_are_enough(self):
        for seed in range(10):
            self.expect(Start(hertz=3.2, noise=0.003, jitter=0.15, phase=0.2, seed=seed), "ok",
                        tau_within=0.05)

    def test_a_stray_reading_anywhere(self):
        for at in range(15):
            for stray in 0, 1, 2:
                self.expect(Start(strays=((at / 10, stray),), noise=0.002), "ok", tau_within=0.03)

    def test_random_cars(self):
        chance = random.Random(2026)
        for seed in range(CASES):
            hertz = 10 ** chance.uniform(1, 2)
            tau = max(chance.uniform(100, 2000) * chance.uniform(200e-6, 1200e-6), 3 / hertz, 0.1)
            verdict, ratio = chance.choice([("ok", 0.85), ("ok", 1), ("ok", 1.15), ("fast", 0.5),
                                            ("slow", 1.8)])
            self.expect(Start(tau=tau, design_tau=tau / ratio, volts=chance.uniform(80, 600), hertz=hertz,
                              lasts=tau * chance.uniform(2.6, 4), noise=chance.uniform(0, 0.006),
                              jitter=chance.uniform(0, 0.3), phase=chance.uniform(0, 1 / hertz),
                              first=chance.choice([0, 0, 0.1, 0.2]), delay=chance.uniform(0, 0.1),
                              lag=chance.uniform(-0.1, 0.1), flag_hertz=chance.choice([None, 10, 100]),
                              seed=seed),
                        verdict, tau_within=0.05)


class FewKeys(PrechargeCase):
    def test_whatever_is_left_out(self):
        for keys in (without("pack"), without("precharging"), without("active"),
                     without("precharging", "active"),
                     without("pack", "precharging")):
            for flaw in {}, dict(hertz=100, noise=0.01):
                self.expect(Start(keys=keys, **flaw), "ok", "pass", tau_within=0.03)
                self.expect(Start(keys=keys, lasts=0.6, **flaw), "closed-early", "fail")
                self.expect(Start(keys=keys, tau=1, lasts=3.2, **flaw), "slow")

    def test_with_the_bus_voltage_alone_the_level_is_no_pass(self):
        self.expect(Start(keys=("bus_voltage",)), "ok", "unknown", tau_within=0.03)

    def test_faults_without_a_pack_voltage(self):
        self.expect(Start(keys=without("pack"), level=0, lasts=3, closes=False, noise=0.002), "no-rise")
        self.expect(Start(keys=without("pack"), tau=1.5, lasts=3, closes=False), "slow", tau_within=0.03)

    def test_a_level_bus_without_a_pack_voltage_is_not_blamed(self):
        self.expect(Start(keys=without("pack"), level=0.8, tau=0.4, lasts=3, closes=False, timeout=3), None)

    def test_a_plateau_without_flags(self):
        self.expect(Start(keys=without("precharging"), level=0.5, tau=0.1, lasts=2, closes=False), "plateau")
        self.expect(Start(keys=without("precharging"), level=0.7, tau=0.35, lasts=4, closes=False), "plateau")

    def test_without_a_bus_voltage_nothing_passes(self):
        self.expect(Start(keys=without("bus_voltage")), None, "unknown")

    def test_noise_and_spikes_are_no_start_up(self):
        start = Start(keys=("bus_voltage", "pack"), level=0, closes=False, hertz=100, noise=0.01,
                      strays=((0.2, 1), (1.1, 0.5)))
        self.assertEqual(self.check(start.record(), **start.profile())["precharges"], [])


class Flags(PrechargeCase):
    def run_with(self, seconds=6, bus=None, **state):
        start = Start()
        car = Recording(seconds).send("Pack", 10, PackVolts=400, sender="Other")
        car.send("Bus", 20, BusVolts=bus or (lambda time: 400 * start.true_level(time)), sender="Other")
        car.send("State", state.pop("hertz", 50), **{"Requested": False, **state})
        profile = start.profile()
        profile["tractive"]["requested"] = "Requested"
        return self.check(car, **profile)

    def test_closing_with_no_precharge_at_all(self):
        report = self.run_with(bus=lambda time: 400 * (time >= 2), Precharging=False, Active=after(2))
        self.assertEqual(self.only(report["precharges"])["verdict"], "closed-early")
        self.assert_result(report, "precharge-level", "fail")

    def test_a_request_that_comes_to_nothing(self):
        report = self.run_with(bus=lambda time: 0, Requested=during((1, 3)), Precharging=False, Active=False)
        self.assertEqual(self.only(report["precharges"])["verdict"], "aborted")

    def test_one_start_up_however_the_flags_come(self):
        cases = [dict(Precharging=during((1, 1.5), (1.52, 2.6)), Active=after(2.6)),
                 dict(Precharging=during((1, 2.6)), Active=after(3.6)),
                 dict(Precharging=during((1, 2.9)), Active=after(2.6)),
                 dict(Precharging=during((1, 2.6)), Active=after(2.6), Requested=during((0.5, 1))),
                 dict(Precharging=during((1, 2.6)), Active=after(2.6), hertz=None)]
        for number, state in enumerate(cases):
            with self.subTest(number):
                report = self.run_with(**state)
                self.assertEqual(self.only(report["precharges"])["verdict"], "ok")
                self.assert_result(report, "precharge-level", "pass")

    def test_a_log_that_ends_half_way(self):
        report = self.run_with(seconds=1.6, Precharging=after(1), Active=False)
        self.assertEqual(self.only(report["precharges"])["verdict"], "aborted")
        self.assert_result(report, "precharge-level", "unknown")


if __name__ == "__main__":
    harness.main()

"""pitwall dbc, and DBC files as people save them."""
import csv
import io
from decimal import Decimal

import harness

DBC = """VERSION ""

BO_ 1712 Pack: 3 AMS
 SG_ Page M : 0|2@1+ (1,0) [0|0] "" Dash
 SG_ Temp : 7|4@0- (0.5,-20) [-24|-16.5] "°C" Dash
 SG_ Slope m1 : 8|12@1+ (1,0) [0|0] "‰" Dash
BO_ 2147483649 Ping: 0 Vector__XXX

CM_ SG_ 1712 Temp "Fühler
– außen";
BA_ "GenMsgCycleTime" BO_ 1712 100;
VAL_ 1712 Page 1 "Steigung" 0 "Leer";
"""
DETAILS = """\
0x6B0 Pack: 3 bytes, every 100 ms, from AMS
    Page    0|2  LE unsigned x 1, multiplexer
        0 = Leer
        1 = Steigung
    Temp    7|4  BE signed   x 0.5 - 20 °C
        Fühler – außen
        range -24 to -16.5
    Slope   8|12 LE unsigned x 1 ‰, if Page is 1

 byte  bit 7        6        5        4        3        2        1        0
    0 |Temp                               |                 |Page             |
    1 |                                                                       |
    2 |                                                                       |
 if Page is 1:
    1 |Slope                                                                  |
    2 |                                   |Slope                              |

"""


class Listing(harness.Case):
    def test_messages_signals_and_totals(self):
        run = self.pitwall("dbc", self.write("car.dbc", DBC))
        self.assertIn("0x00000001 Ping: 0 bytes\n", run.stdout)
        self.assertIn("Slope   8|12", run.stdout)
        self.assertTrue(run.stdout.endswith("2 messages, 3 signals, 0 warnings\n"))

    def test_details_by_name_glob_or_id(self):
        self.write("car.dbc", DBC)
        for choice in "Pack", "Pa*", "0x6b0":
            self.assertEqual(self.pitwall("dbc", "car.dbc", "--message", choice).stdout, DETAILS)
        run = self.pitwall("dbc", "car.dbc", "--message", "Pak", status=2)
        self.assertIn("did you mean Pack?", run.stderr)

    def test_every_encoding_and_line_end_reads_alike(self):
        for encoding in "utf-8", "utf-8-sig", "cp1252", "utf-16", "utf-16-le", "utf-16-be":
            for line_end in "\n", "\r\n", "\r":
                with self.subTest(encoding=encoding, line_end=line_end):
                    text = (DBC + 'VAL_ 5 Gone 0 "";').replace("\n", line_end)
                    self.write("car.dbc", text.encode(encoding))
                    self.assertEqual(self.pitwall("dbc", "car.dbc", "--message", "Pack").stdout, DETAILS)
                    self.assertRegex(self.pitwall("dbc", "car.dbc").stderr, r"^car.dbc:13: no message")

    def test_two_buses_may_use_one_id(self):
        self.write("car.dbc", DBC)
        self.assertIn("is skipped", self.pitwall("dbc", "car.dbc", "car.dbc").stderr)
        run = self.pitwall("dbc", "front=car.dbc", "rear=car.dbc")
        self.assertIn("from AMS, on rear", run.stdout)
        self.assertIn("4 messages, 6 signals, 0 warnings", run.stdout)

    def test_what_is_no_dbc_is_refused(self):
        self.write("car.dbc", DBC)
        self.write("empty.dbc", "")
        self.write("zip.dbc", b"PK\3\4\0\0x")
        for path, cause in [("/dev/zero", "limit"), ("cat.dbc", "did you mean car.dbc?"), (".", "folder"),
                            ("empty.dbc", "no message"), ("zip.dbc", "binary")]:
            self.assertIn(cause, self.pitwall("dbc", path, status=2).stderr)


@harness.needs_real_data
class RealData(harness.Case):
    def test_every_dbc_loads(self):
        for path in harness.REAL_DATA.rglob("*.dbc"):
            self.assertRegex(self.pitwall("dbc", path).stdout, r"\n[1-9]\d* messages?, ", path)

    def test_values_agree_with_other_decoders(self):
        for path in harness.REAL_DATA.glob("suites/*/*/expected.tsv"):
            with self.subTest(path.parent.name), open(path, encoding="utf-8", newline="") as file:
                run = self.pitwall("export", path.with_name("run.log"), "--dbc", path.with_name("car.dbc"))
                ours = sorted((row["time"], row["message"], row["signal"], Decimal(row["value"]))
                              for row in csv.DictReader(io.StringIO(run.stdout)))
                theirs = sorted((row["t"], row["message"], row["signal"], Decimal(row["value"]))
                                for row in csv.DictReader(file, delimiter="\t"))
                for our, their in zip(ours, theirs, strict=True):
                    self.assertEqual(our[:3], their[:3])
                    # The shortest form of a 32-bit float differs from its full value by this much.
                    self.assertLessEqual(abs(our[3] - their[3]), abs(their[3]) * Decimal("1e-7"), our)


if __name__ == "__main__":
    harness.main()

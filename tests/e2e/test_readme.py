"""The README's examples run as written, and the manual's links lead somewhere."""
import re
import shlex
import shutil

from harness import SOURCE, Case, main

README = (SOURCE / "README.md").read_text()


class Readme(Case):
    def test_examples(self):
        shutil.copy(SOURCE / "dbc/fsae88.dbc", self.folder / "car.dbc")
        self.pitwall("sim", "--car", "fsae88", "-o", "run.log")
        self.write("script", "size 80 24\nwait 5\ndump screen\n")
        commands = re.findall(r"(?m)^\./pitwall (.*)", README)
        self.assertGreaterEqual(len(commands), 6)
        printed = ""
        for command in commands:
            # There is no car here, so a simulated one stands in for the adapter.
            arguments = shlex.split(command.replace("live can0", "live sim:fsae88"), comments=True)
            printed += self.pitwall(*arguments, env={"PITWALL_SCRIPT": "script"}).stdout
            if arguments[0] in ("live", "replay"):
                self.assertRegex((self.folder / "screen").read_text(), r"(?s)TS LIVE.*Cells 24")
        for shown in re.findall(r"(?s)```text\n(.*?)```", README):
            self.assertIn(shown, printed)
        self.assertIn("<svg", (self.folder / "report.html").read_text())
        rows = (self.folder / "trip.csv").read_text().splitlines()
        self.assertEqual((rows[0], len(rows)), ("time,BusVoltage (V)", 1 + 401))

    def test_links(self):
        for page in [SOURCE / "README.md", SOURCE / "contrib/node/README.md",
                     *(SOURCE / "docs").glob("*.md")]:
            for target, anchor in re.findall(r"\]\((?!http)([^)#]*)#?([^)]*)\)", page.read_text()):
                with self.subTest(f"{page.name}: {target}#{anchor}"):
                    path = page.parent / target if target else page
                    self.assertTrue(path.exists())
                    if anchor:
                        headings = re.findall(r"(?m)^#+ (.*)", path.read_text().lower())
                        anchors = [re.sub(r"[^\w -]", "", text).replace(" ", "-") for text in headings]
                        self.assertIn(anchor, anchors)

    def test_the_manual_lists_the_keys_that_there_are(self):
        self.assertIn(self.pitwall("--keys").stdout, (SOURCE / "docs/console.md").read_text())

    def test_every_page_is_in_the_table(self):
        for page in (SOURCE / "docs").glob("*.md"):
            self.assertIn(f"](docs/{page.name})", README)


if __name__ == "__main__":
    main()

#!/usr/bin/python3
"""Runs the real console in tmux, presses keys, and saves what it shows as pictures.

    docs/tools/screenshot.py --size 120x35 --steps '7.2 i 3.4 >docs/console.png' -- ./pitwall demo

A step is seconds to wait, keys as tmux names them (with a leading = if they are digits), or >FILE.
Needs tmux, python3-pyte, python3-pil and fonts-dejavu-core.
"""
import argparse
import os
import subprocess
import tempfile
import time
from typing import Any

import pyte  # type: ignore[import]
from PIL import Image, ImageDraw, ImageFont  # type: ignore[import]

CELL_WIDTH, CELL_HEIGHT, MARGIN, FONT_SIZE = 9, 18, 8, 15
FONT = "DejaVuSansMono%s.ttf"
BRAILLE_DOTS = [(0, 0), (0, 1), (0, 2), (1, 0), (1, 1), (1, 2), (0, 3), (1, 3)]


def colour(name: str, default: str) -> str:
    if name == "default":
        return default
    return "#" + name if all(digit in "0123456789abcdef" for digit in name) else name


def draw_glyph(pen: Any, x: int, y: int, glyph: str, ink: str, font: Any) -> None:
    """Terminals draw blocks, rules and braille themselves, so that they join up."""
    code = ord(glyph[0]) if glyph else 32
    middle, right, bottom = y + CELL_HEIGHT // 2, x + CELL_WIDTH - 1, y + CELL_HEIGHT - 1
    if 0x2800 <= code <= 0x28FF:
        for bit, (column, row) in enumerate(BRAILLE_DOTS):
            if code >> bit & 1:
                left, top = x + 1 + 4.5 * column, y + 1 + 4.5 * row
                pen.rectangle([left, top, left + 1.6, top + 1.6], fill=ink)
    elif 0x2581 <= code <= 0x2588:
        pen.rectangle([x, bottom + 1 - (code - 0x2580) * CELL_HEIGHT // 8, right, bottom], fill=ink)
    elif glyph in ("─", "━"):
        pen.rectangle([x, middle - (glyph == "━"), right, middle + (glyph == "━")], fill=ink)
    else:
        pen.text((x, y), glyph, font=font, fill=ink)


def render(screen: Any, path: str, light: bool) -> None:
    ink, paper = ("#1c1c1c", "#ffffff") if light else ("#d8d8d8", "#15171a")
    fonts = [ImageFont.truetype(FONT % weight, FONT_SIZE) for weight in ("", "-Bold")]
    size = (screen.columns * CELL_WIDTH + 2 * MARGIN, screen.lines * CELL_HEIGHT + 2 * MARGIN)
    picture = Image.new("RGB", size, paper)
    pen = ImageDraw.Draw(picture)
    for row in range(screen.lines):
        for column in range(screen.columns):
            cell = screen.buffer[row][column]
            front, back = colour(cell.fg, ink), colour(cell.bg, paper)
            if cell.reverse:
                front, back = back, front
            x, y = MARGIN + column * CELL_WIDTH, MARGIN + row * CELL_HEIGHT
            pen.rectangle([x, y, x + CELL_WIDTH - 1, y + CELL_HEIGHT - 1], fill=back)
            draw_glyph(pen, x, y, cell.data, front, fonts[cell.bold])
    picture.quantize(256, dither=0).save(path, optimize=True)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--size", default="110x32")
    parser.add_argument("--light", action="store_true")
    parser.add_argument("--steps", required=True)
    parser.add_argument("command", nargs="+")
    options = parser.parse_args()
    columns, rows = options.size.split("x")
    with tempfile.TemporaryDirectory() as folder:
        def tmux(*arguments: str) -> str:
            return subprocess.run(["tmux", "-u", "-f", os.devnull, "-S", folder + "/socket", *arguments],
                                  env={"LANG": "C.UTF-8", **os.environ}, check=True,
                                  stdout=subprocess.PIPE, encoding="utf-8").stdout

        tmux("new-session", "-d", "-x", columns, "-y", rows, "env", "TERM=screen-256color", *options.command)
        try:
            for step in options.steps.split():
                if step.startswith(">"):
                    screen = pyte.Screen(int(columns), int(rows))
                    lines = tmux("capture-pane", "-e", "-N", "-p").splitlines()
                    pyte.Stream(screen).feed("\r\n".join(lines))
                    render(screen, step[1:], options.light)
                elif step.replace(".", "", 1).isdigit():
                    time.sleep(float(step))
                else:
                    tmux("send-keys", step.removeprefix("="))
                    time.sleep(0.25)
        finally:
            tmux("kill-server")


if __name__ == "__main__":
    main()

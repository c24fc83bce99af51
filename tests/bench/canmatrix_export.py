"""Long CSV as a team would script it with Debian's packages: canmatrix_export.py DBC LOG"""
import csv
import sys

import canmatrix.formats  # type: ignore[import]
from can.io.canutils import CanutilsLogReader


def main(dbc: str, log: str) -> None:
    messages = {message.arbitration_id.id: message for message in canmatrix.formats.loadp_flat(dbc).frames}
    writer = csv.writer(sys.stdout)
    writer.writerow(["time", "message", "signal", "value", "unit", "label"])
    origin = None
    for frame in CanutilsLogReader(log):
        origin = frame.timestamp if origin is None else origin
        message = messages.get(frame.arbitration_id)
        if message is None:
            continue
        time = f"{frame.timestamp - origin:.6f}"
        for name, value in message.decode(frame.data[:message.size].ljust(message.size, b"\0")).items():
            writer.writerow([time, message.name, name, value.phys_value, value.signal.unit,
                             value.signal.values.get(value.raw_value, "")])


if __name__ == "__main__":
    main(*sys.argv[1:])

"""The time to load a DBC, and one ten times its size."""
from collections.abc import Iterator

from measure import PITWALL, Command, Figure, best_seconds
from workload import Workload

ROUNDS = 5
SIGNALS_PER_MESSAGE = 8
# Linear is 10 and quadratic 100. The larger file no longer fits the processor's cache.
MOST_TIME_RATIO = 15


def make_dbc(messages: int) -> str:
    """Every signal has a comment, an attribute and labels, since those need looking up."""
    definitions, references = [], []
    for number in range(messages):
        key = 0x80000000 + number
        definitions.append(f"BO_ {key} Message{number}: 8 Node")
        references.append(f'BA_ "GenMsgCycleTime" BO_ {key} 100;')
        for place in range(SIGNALS_PER_MESSAGE):
            name = f"Signal{number}_{place}"
            definitions.append(f' SG_ {name} : {place * 8}|8@1+ (0.5,-40) [-40|87.5] "degC" Logger')
            references += [f'CM_ SG_ {key} {name} "Sensor {place} of board {number}";',
                           f'BA_ "GenSigStartValue" SG_ {key} {name} 80;',
                           f'VAL_ {key} {name} 254 "Shorted" 255 "Open";']
    return "\n".join(definitions + references) + "\n"


def figures(workload: Workload) -> Iterator[Figure]:
    log = workload.folder / "one-frame.log"
    log.write_text("(0.000000) can0 00000001#0000000000000000\n")
    sizes = 2_000, 20_000
    paths = [workload.folder / f"{messages}-messages.dbc" for messages in sizes]
    for path, messages in zip(paths, sizes):
        path.write_text(make_dbc(messages))
    short, long = best_seconds([Command([PITWALL, "export", log, "--dbc", path]) for path in paths], ROUNDS)
    small, large = (path.stat().st_size / 1e6 for path in paths)
    yield Figure(f"loading {small:.1f} and {large:.1f} MB",
                 f"{short:.3f} to {long:.3f} s ({long / short:.1f}x)",
                 f"at most {MOST_TIME_RATIO}x", long / short <= MOST_TIME_RATIO)

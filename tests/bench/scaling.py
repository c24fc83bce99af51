"""Time and peak memory at one and ten million frames, from a file and from a pipe."""
from collections.abc import Iterator

from measure import Figure, best_seconds, peak_mebibytes
from workload import Workload

ROUNDS = 5
MOST_TIME_RATIO = 11
MOST_MEBIBYTES = 64
MEMORY_NOISE_MEBIBYTES = 2
JOBS = {"long export": ["export"], "wide export": ["export", "--wide", "--rate", "100"],
        "check": ["check"], "record": ["record"]}


def figures(workload: Workload) -> Iterator[Figure]:
    for name, arguments in JOBS.items():
        for piped in False, True:
            commands = [workload.command(*arguments, millions=millions, piped=piped) for millions in (1, 10)]
            short, long = best_seconds(commands, ROUNDS)
            small, large = map(peak_mebibytes, commands)
            yield Figure(f"{name} from a {'pipe' if piped else 'file'}",
                         f"{short:.3f} to {long:.3f} s ({long / short:.1f}x), {small:.1f} to {large:.1f} MiB",
                         f"at most {MOST_TIME_RATIO}x, flat under {MOST_MEBIBYTES} MiB",
                         long / short <= MOST_TIME_RATIO
                         and large < min(MOST_MEBIBYTES, small + MEMORY_NOISE_MEBIBYTES))

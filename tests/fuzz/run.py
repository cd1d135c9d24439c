"""Feed the parsers damaged inputs, under caps. Each must give a result or an `InputError`, and nothing else.

python -m tests.fuzz.run                                   the quick form, which the tests run
python -m tests.fuzz.run --seconds 180 --seed 2 --only links
"""

import argparse
import os
import resource
import signal
import sys
import tempfile
import time
import traceback
import warnings
from collections import Counter
from contextlib import suppress
from itertools import count
from pathlib import Path
from random import Random

import psutil

from penguin_sd.errors import InputError

MOST_CPU_SECONDS = 5
MOST_MORE_BYTES = 1000**3


class TooSlow(BaseException):
    """No `Exception`, so that no parser can take it for a damaged file."""


def _stop(*_):
    raise TooSlow(f"More than {MOST_CPU_SECONDS} seconds")


def set_caps():
    signal.signal(signal.SIGPROF, _stop)
    warnings.simplefilter("error")
    if sys.platform == "linux":  # macOS does not hold a process to this limit.
        most = psutil.Process().memory_info().vms + MOST_MORE_BYTES
        resource.setrlimit(resource.RLIMIT_AS, (most, most))


def outcome(parse, content):
    """Either "read", "refused", or the traceback of anything else."""
    signal.setitimer(signal.ITIMER_PROF, MOST_CPU_SECONDS)
    try:
        parse(content)
    except InputError as error:
        return traceback.format_exc(-4) if isinstance(error.__cause__, MemoryError) else "refused"
    except (Exception, TooSlow):
        return traceback.format_exc(-4)
    finally:
        signal.setitimer(signal.ITIMER_PROF, 0)
    return "read"


def fuzz(name, parser, examples, seed, seconds):
    """Print a line of tallies, and each different fault with a file that shows it. Give the number of faults."""
    tally, faults, start = Counter(), {}, time.process_time()
    if not any(outcome(parser.parse, example) == "read" for example in examples):
        print(f"{name}: FAULT: none of its examples is read, so the cases would reach little of it.")
        return 1
    for number in count() if seconds else range(parser.cases):
        random = Random(f"{seed} {name} {number}")
        content = parser.mutate(random.choice(examples), random)
        result = outcome(parser.parse, content)
        tally[result if result in ("read", "refused") else "faults"] += 1
        if result not in ("read", "refused"):
            faults.setdefault(result[result.rfind("  File ") :].partition("\n")[0], (result, content))
        if seconds and time.process_time() > start + seconds:
            break
    print(
        f"{name}: {tally['read']} read, {tally['refused']} refused, {tally['faults']} faults"
        f" in {time.process_time() - start:.1f} s",
        flush=True,
    )
    for result, content in faults.values():
        handle, path = tempfile.mkstemp(prefix="fuzz-")
        os.close(handle)
        Path(path).write_bytes(content)
        print(f"{name}: FAULT on {path}, which starts {content[:200]!r}\n{result[-1500:]}")
    return tally["faults"]


def main(parsers):
    flags = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    flags.add_argument(
        "--seconds", type=float, help="of CPU time in all, in place of the quick form's few cases"
    )
    flags.add_argument("--seed", type=int, default=1)
    flags.add_argument("--only", default="", help="a part of a parser's name")
    options = flags.parse_args()
    examples = {name: parser.examples() for name, parser in parsers.items() if options.only in name}
    for name, sound in examples.items():
        # A first call may import modules or compile the kernel, which must not count against the caps.
        with suppress(InputError):
            parsers[name].parse(sound[0])
    set_caps()
    share = options.seconds and options.seconds / len(examples)
    return int(sum(fuzz(name, parsers[name], examples[name], options.seed, share) for name in examples) > 0)


if __name__ == "__main__":
    os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
    from tests.fuzz.parsers import PARSERS

    sys.exit(main(PARSERS))

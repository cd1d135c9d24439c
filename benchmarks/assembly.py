"""Whether each kernel step's arithmetic runs in vector lanes: python benchmarks/assembly.py (x86-64)"""

import inspect
import os
import re
import sys
import tempfile

PACKED = re.compile(r"^\s+v?(?:add|sub|mul|div|sqrt|fn?m(?:add|sub)\d+)pd\s.*%([xyz])mm", re.MULTILINE)
SCALAR = re.compile(r"^\s+v?(?:add|sub|mul|div|sqrt|fn?m(?:add|sub)\d+)sd\s", re.MULTILINE)
BITS = {"x": 128, "y": 256, "z": 512}


def main():
    from penguin_sd import simulate

    simulate()
    print(f"{'Step':30}{'Vector':>8}{'Scalar':>8}{'Bits':>6}")
    for name, module in list(sys.modules.items()):
        if not name.startswith("penguin_sd.model.kernel."):
            continue
        for step in vars(module).values():
            is_step = getattr(step, "signatures", None) and step.__module__ == name
            if is_step and "in range(LANES)" in inspect.getsource(step.py_func):
                # A step's own code comes first in its listing, before that of the steps it calls.
                listing = step.inspect_asm(step.signatures[0]).partition(".Lfunc_end")[0]
                packed, scalar = PACKED.findall(listing), SCALAR.findall(listing)
                if packed or scalar:
                    widest = max((BITS[register] for register in packed), default=64)
                    print(f"{step.__name__:30}{len(packed):8}{len(scalar):8}{widest:6}")


if __name__ == "__main__":
    # Cached code has no listing, so compile afresh.
    with tempfile.TemporaryDirectory() as os.environ["NUMBA_CACHE_DIR"]:
        main()

"""Check that the tested versions install from wheels alone, with no compiler, on our users' computers."""

import subprocess
import sys
from itertools import product
from pathlib import Path

ROOT = Path(__file__).absolute().parent.parent
PLATFORMS = {
    "Windows": "x86_64-pc-windows-msvc",
    "macOS on Apple silicon": "aarch64-apple-darwin",
    "macOS on Intel": "x86_64-apple-darwin",
    "Linux": "x86_64-manylinux_2_28",
}
PYTHONS = ("3.11", "3.13")
PURE_PYTHON = "odfpy"
"""It has no wheel, and needs no compiler. PySD brings it to the tests."""


def resolves(platform: str, python: str) -> bool:
    command = [sys.executable, "-m", "uv", "pip", "compile", "pyproject.toml", "--quiet", "--all-extras"]
    command += ["--constraint=constraints.txt", "--only-binary=:all:", f"--no-binary={PURE_PYTHON}"]
    command += [f"--python-platform={PLATFORMS[platform]}", f"--python-version={python}"]
    has_wheels = subprocess.run(command, cwd=ROOT, stdout=subprocess.DEVNULL).returncode == 0
    print(f"{platform}, Python {python}: {'wheels resolve' if has_wheels else 'FAILED'}", flush=True)
    return has_wheels


if __name__ == "__main__":
    outcomes = [resolves(platform, python) for platform, python in product(PLATFORMS, PYTHONS)]
    sys.exit(not all(outcomes))

"""Lint, types and the fast tests, on any system and without root. Further arguments go to pytest."""

import platform
import shutil
import subprocess
import sys
import sysconfig
from pathlib import Path

ROOT = Path(__file__).absolute().parent.parent
LINTERS = (("ruff", "check", "."), ("ruff", "format", "--check", "."), ("lint-imports",), ("mypy",))
JAVASCRIPT_LINTER = ("biome", "ci", "--error-on-warnings", "--colors=off")
SLOW_FOLDERS = ("analysis", "browser", "fishery", "pages", "reproduce", "vensim")


def passes(tool: str, *arguments: str) -> bool:
    """Run a tool of this Python's environment, whether or not that is activated."""
    print(f"\n> {tool} {' '.join(arguments)}", flush=True)
    if not (program := shutil.which(tool, path=sysconfig.get_path("scripts"))):
        print(f"{tool} is not installed here. CONTRIBUTING.md has the set-up.")
        return False
    return subprocess.run([program, *arguments], cwd=ROOT).returncode == 0


def main(arguments: list[str]) -> int:
    checks: list[tuple[str, ...]] = list(LINTERS)
    if (sys.platform, platform.machine()) == ("linux", "x86_64"):
        checks.append(JAVASCRIPT_LINTER)
    else:
        print("The JavaScript is left to CI, since its linter has no wheel for this system.")
    if arguments != ["--no-tests"]:
        left_out = (f"--ignore=tests/{folder}" for folder in SLOW_FOLDERS)
        checks.append(("pytest", "-q", "-n", "auto", "-m", "not browser", *left_out, *arguments))
    failed = [" ".join(check[:2]) for check in checks if not passes(*check)]
    print(f"\nFailed: {', '.join(failed)}." if failed else "\nAll passed.")
    return int(bool(failed))


if __name__ == "__main__":
    sys.exit(main(sys.argv[1:]))

"""Run the tests on the lowest version of each library that pyproject.toml allows, in an environment of their own.

python scripts/checks/check_lowest_versions.py [--keep FOLDER] [arguments for pytest]
"""

import argparse
import os
import re
import subprocess
import sys
import tempfile
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).parents[2]
TEST_TOOLS = ("pytest", "pytest-xdist", "hypothesis", "build", "hatchling")  # the linters need a later Rich
EXTRAS = ("scip", "cluster")


def lowest_versions() -> list[str]:
    project = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))["project"]
    declared = project["dependencies"] + [
        each for extra in EXTRAS for each in project["optional-dependencies"][extra]
    ]
    return [re.sub(r">=([\d.]+).*", r"==\1", requirement) for requirement in declared]


def run_tests(folder: Path, arguments: list[str]) -> int:
    venv.create(folder, with_pip=True)
    python = folder / "bin" / "python"
    package = f"{ROOT}[{','.join(EXTRAS)}]"
    subprocess.run(
        [python, "-m", "pip", "install", "--quiet", "--editable", package, *TEST_TOOLS, *lowest_versions()],
        check=True,
    )
    environment = {**os.environ, "NUMBA_CACHE_DIR": str(folder / "compiled"), "OMP_NUM_THREADS": "1"}
    command = [str(python), "-m", "pytest", "-q", "--numprocesses", "auto", *arguments]
    return subprocess.run(command, cwd=ROOT, env=environment).returncode


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawTextHelpFormatter)
    parser.add_argument("--keep", type=Path, help="a folder for the environment, to use it again")
    given, for_pytest = parser.parse_known_args()
    print(*lowest_versions(), flush=True)
    with tempfile.TemporaryDirectory() as folder:
        sys.exit(run_tests(given.keep or Path(folder), for_pytest))


if __name__ == "__main__":
    main()

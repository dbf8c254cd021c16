"""Build the Python and R environment of the checks, and run a command in it.

    python scripts/environment.py python -m validation.report

Needs only Python 3.11 or later with pip. The environment goes into .tools/, and is reused until
environment.yml or the requirements in pyproject.toml change.
"""

import asyncio
import hashlib
import os
import shutil
import subprocess
import sys
import tomllib
import venv
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
TOOLS = ROOT / ".tools"
PREFIX = TOOLS / "environment"
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text(encoding="utf-8"))


def requirements(*groups: str) -> list[str]:
    """The package's libraries, with all extras and the given development groups."""
    lists = [
        PROJECT["project"]["dependencies"],
        *PROJECT["project"]["optional-dependencies"].values(),
        *(PROJECT["dependency-groups"][group] for group in groups),
    ]
    return [requirement for items in lists for requirement in items]


def pip_install(python: Path, *arguments: str) -> None:
    subprocess.run([python, "-m", "pip", "install", "--quiet", *arguments], check=True)


def create(prefix: Path, *specs: str) -> None:
    """Make a conda-forge environment: of `specs`, or else of environment.yml."""
    python = TOOLS / "installer" / "bin" / "python"
    if not python.exists():
        venv.create(python.parent.parent, with_pip=True)
    pip_install(python, "py-rattler>=0.15", "pyyaml")
    shutil.rmtree(prefix, ignore_errors=True)
    subprocess.run([python, __file__, "--solve", prefix, *specs], check=True)


def activated() -> dict[str, str]:
    """Build the environment if need be, and return the variables to run in it."""
    wanted = requirements("test", "docs", "lint")
    recipe = (ROOT / "environment.yml").read_text(encoding="utf-8") + repr((wanted, ROOT))
    digest, stamp = hashlib.sha256(recipe.encode()).hexdigest(), PREFIX / "built-from"
    if not stamp.exists() or stamp.read_text() != digest:
        print("Building the Python and R environment in .tools/ ...", flush=True)
        create(PREFIX)
        pip_install(PREFIX / "bin" / "python", *wanted, "--editable", str(ROOT))
        stamp.write_text(digest)
    # Settings meant for another Python or R would mix its libraries with these.
    foreign = ("PYTHONHOME", "PYTHONPATH", "VIRTUAL_ENV", "R_HOME", "R_LIBS", "LC_ALL")
    return {name: value for name, value in os.environ.items() if name not in foreign} | {
        "PATH": f"{PREFIX / 'bin'}{os.pathsep}{os.environ['PATH']}",
        "LANG": "en_US.UTF-8" if sys.platform == "darwin" else "C.UTF-8",
        "PYTHONNOUSERSITE": "1",
        "R_LIBS_USER": str(PREFIX / "lib" / "R" / "library"),
        "RETICULATE_PYTHON": str(PREFIX / "bin" / "python"),
    }


async def _solve(prefix: str, specs: list[str]) -> None:
    import rattler
    import yaml

    recipe = yaml.safe_load((ROOT / "environment.yml").read_text(encoding="utf-8"))
    records = await rattler.solve(
        recipe["channels"],
        specs or recipe["dependencies"],
        virtual_packages=rattler.VirtualPackage.detect(),
    )
    await rattler.install(records, prefix, execute_link_scripts=True, show_progress=False)


if __name__ == "__main__":
    if sys.argv[1:2] == ["--solve"]:
        asyncio.run(_solve(sys.argv[2], sys.argv[3:]))
        # The installer's threads can crash an ordinary interpreter shutdown.
        os._exit(0)
    variables = activated()
    if len(sys.argv) > 1:
        sys.exit(subprocess.run(sys.argv[1:], cwd=ROOT, env=variables, check=False).returncode)

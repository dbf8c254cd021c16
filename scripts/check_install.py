"""Install from a built wheel and from a git URL, outside the checkout, and use each install."""

import subprocess
import sys
import tempfile
import venv
from pathlib import Path

from environment import pip_install
from snapshot import snapshot


def use(folder: Path) -> None:
    def output(*arguments: str) -> str:
        command = [folder / "venv" / "bin" / "pysymmeasure", *arguments]
        return subprocess.check_output(command, cwd=folder, encoding="utf-8")

    if "0.564 (0.4" not in output("analyze", "--dataset", "insomnia_active"):
        sys.exit("The installed package does not show the directional measure of insomnia_active.")
    if "holding: 392" not in output("reproduce"):
        sys.exit("The installed package does not reproduce the published values.")
    if "<table>" not in output("analyze", "--dataset", "spending_1984", "--format", "html"):
        sys.exit("The installed package does not write HTML.")


def main() -> None:
    with tempfile.TemporaryDirectory() as name:
        folder = Path(name)
        repository = snapshot(folder)
        venv.create(folder / "venv", with_pip=True)
        python = folder / "venv" / "bin" / "python"
        pip = [python, "-m", "pip", "--quiet"]
        subprocess.run([*pip, "wheel", "--no-deps", "-w", folder, repository], check=True)
        pip_install(python, "--no-compile", str(next(folder.glob("*.whl"))))
        use(folder)
        pip_install(python, "--force-reinstall", "--no-deps", f"git+{repository.as_uri()}")
        use(folder)
    print("Both installs work.")


if __name__ == "__main__":
    main()

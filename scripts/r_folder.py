"""A temporary folder in which R builds and installs a copy of the project."""

import os
import subprocess
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from snapshot import snapshot


class RFolder:
    def __init__(self, path: Path) -> None:
        self.path, self.repository = path, snapshot(path)
        # An empty local repository keeps R from asking CRAN about anything.
        (path / "cran/src/contrib").mkdir(parents=True)
        (path / "cran/src/contrib/PACKAGES").touch()
        (path / "profile.R").write_text(
            f'options(repos = c(CRAN = "{(path / "cran").as_uri()}"))\n'
        )

    def run(
        self, *command: str | Path, at: Path | None = None, fails: bool = False, **variables: str
    ) -> str:
        """Return the output, and exit unless the command ends as expected."""
        done = subprocess.run(
            command,
            cwd=at or self.path,
            env=os.environ | {"R_PROFILE_USER": str(self.path / "profile.R")} | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.STDOUT,
            text=True,
        )
        if bool(done.returncode) != fails:
            sys.exit(f"{done.stdout}\nExit {done.returncode}: {' '.join(map(str, command))}")
        return done.stdout

    def library(self, name: str) -> str:
        (self.path / f"library-{name}").mkdir()
        return str(self.path / f"library-{name}")


@contextmanager
def r_folder() -> Iterator[RFolder]:
    with tempfile.TemporaryDirectory() as name:
        yield RFolder(Path(name).resolve())

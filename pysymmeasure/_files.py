"""Writing files whole or not at all."""

import os
import secrets
import shutil
import stat
from collections.abc import Iterable
from pathlib import Path

from ._errors import InputError


def as_path(path: object, wanted: str = "a file name") -> Path:
    """A user's path. A leading ~ is their home, unless it names nobody, as in ~$book.xlsx."""
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"`path` must be {wanted}; got {type(path).__name__}.")
    try:
        return Path(path).expanduser()
    except (RuntimeError, ValueError):
        return Path(path)


def check_destination(path: Path, keep: Iterable[Path] = ()) -> None:
    """Refuse a path that cannot be written, or that is one of the files in `keep`."""
    try:
        for other in keep:
            linked = path.exists() and other.exists() and path.samefile(other)
            if linked or path.resolve() == other.resolve():
                raise InputError(f"Writing to {path} would overwrite {other}. Choose another path.")
        fault = _fault(path)
    except InputError:
        raise
    except (OSError, ValueError, RuntimeError) as error:
        fault = getattr(error, "strerror", None) or str(error)
    if fault:
        raise InputError(f"Cannot write to {path}: {fault}.")


def _fault(path: Path) -> str | None:
    try:
        mode = path.stat().st_mode
    except (FileNotFoundError, NotADirectoryError):
        return None if path.parent.is_dir() else f"the folder {path.parent} does not exist"
    if stat.S_ISDIR(mode):
        return "it is a folder. Give a file name"
    # Renaming over a file does not ask for its permission.
    return None if mode & 0o222 and os.access(path, os.W_OK) else "it is read-only"


def write_whole(path: Path, content: str | bytes) -> None:
    """Write beside `path` and then rename, so that a failure leaves the old file as it was."""
    data = content.encode("utf-8") if isinstance(content, str) else content
    check_destination(path)
    target = path.resolve()
    draft = target.with_name(f".{secrets.token_hex(8)}.part")
    try:
        if path.exists() and not path.is_file():
            # Renaming would replace a pipe or a device such as /dev/stdout.
            path.write_bytes(data)
            return
        try:
            with draft.open("xb") as file:
                file.write(data)
                file.flush()
                os.fsync(file.fileno())
            if target.exists():
                shutil.copymode(target, draft)
            draft.replace(target)
        finally:
            draft.unlink(missing_ok=True)
    except OSError as error:
        raise InputError(f"Cannot write to {path}: {error.strerror}.") from error

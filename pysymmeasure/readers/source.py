"""The bytes of a file, which can be read more than once, and unpacked if they are compressed."""

import importlib
import io
import re
import sys
import tempfile
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cached_property
from pathlib import Path
from typing import IO, Any

from .._errors import InputError
from .._files import as_path
from .._quiet import ignoring
from ..tables.limits import MAX_FILE_BYTES

_PACKINGS = {"gzip": rb"\x1f\x8b\x08", "bz2": rb"BZh\d1AY&SY", "lzma": rb"\xfd7zXZ\x00"}


class Source:
    """A path, an open file, or "-" for standard input."""

    def __init__(self, path: Any) -> None:
        self.file: Path | None = None
        self._packing: str | None = None
        if isinstance(path, str) and path == "-":
            self.name, stream = "standard input", getattr(sys.stdin, "buffer", sys.stdin)
            if stream is None:
                raise InputError("Cannot read standard input: it is closed.")
        elif hasattr(path, "read"):
            self.name, stream = "the open file", path
        else:
            file = as_path(path, "a file name or an open file")
            self.name, stream = file.name, None
        try:
            size = self._take(stream) if stream is not None else self._find(file)
        except (OSError, ValueError) as error:
            cause = getattr(error, "strerror", None) or error
            raise InputError(
                f"Cannot read {path if stream is None else self.name}: {cause}."
            ) from None
        check_size(size, self.name)

    def _take(self, stream: IO[Any]) -> int:
        content = stream.read(MAX_FILE_BYTES + 1)
        self._content = content.encode("utf-8", "replace") if isinstance(content, str) else content
        self._find_packing(self._content[:10])
        return len(content)

    def _find(self, file: Path) -> int:
        with file.open("rb") as stream:
            if not file.is_file():
                # A pipe can be read only once.
                return self._take(stream)
            self.file = file
            self._find_packing(stream.read(10))
        return file.stat().st_size

    def _find_packing(self, start: bytes) -> None:
        self._packing = next((k for k, mark in _PACKINGS.items() if re.match(mark, start)), None)

    @contextmanager
    def open(self) -> Iterator[IO[bytes]]:
        with self.file.open("rb") if self.file else io.BytesIO(self._content) as stream:
            if self._packing is None:
                yield stream
                return
            module = importlib.import_module(self._packing)
            with module.open(stream) as unpacked:
                yield io.BufferedReader(_Unpacked(unpacked))

    @cached_property
    def start(self) -> bytes:
        with self.open() as stream:
            return stream.read(1000)

    def read(self) -> bytes:
        with self.open() as stream:
            return stream.read()

    @contextmanager
    def path(self) -> Iterator[str]:
        """A name for the content, for libraries that open files themselves."""
        if self.file and not self._packing and str(self.file.absolute()).isascii():
            yield str(self.file.absolute())
            return
        with tempfile.TemporaryDirectory() as folder:
            path = Path(folder, "data")
            path.write_bytes(self.read())
            yield str(path)


class _Unpacked(io.RawIOBase):
    """Stops at the size limit, and says so when the compressed data are damaged."""

    def __init__(self, stream: IO[bytes]) -> None:
        self._stream, self._size = stream, 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        with reading("a compressed file"):
            data = self._stream.read(len(buffer))
        self._size += len(data)
        check_size(self._size, "Unpacked, it")
        buffer[: len(data)] = data
        return len(data)


def check_size(size: int, name: str) -> None:
    if size > MAX_FILE_BYTES:
        raise InputError(
            f"{name} is larger than the limit of {MAX_FILE_BYTES:,} bytes. Keep only the columns "
            "you need, or load it yourself and use Table.from_records."
        )


@contextmanager
def reading(kind: str) -> Iterator[None]:
    """Other libraries fail on a damaged file in many ways, and warn of styles that we ignore."""
    try:
        with ignoring(Warning):
            yield
    except InputError:
        raise
    except Exception as error:
        raise InputError(f"The file cannot be read as {kind}: {error}") from error

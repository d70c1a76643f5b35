"""Saves a download under a path, so that a failure leaves the old file as it was."""

from __future__ import annotations

import errno
import os
import re
import secrets
import shutil
import stat
import tempfile
from collections.abc import AsyncIterable, Iterable
from contextlib import closing, suppress
from typing import IO

import anyio
import anyio.to_thread

# Names of files that the process already has open, such as a log that its output is appended to.
_DESCRIPTOR = r"/dev/(stdout|stderr|fd/\d+)|/proc/[^/]+/fd/\d+"


def save(chunks: Iterable[bytes], target: str | os.PathLike[str] | IO[bytes]) -> None:
    if isinstance(target, (str, os.PathLike)):
        with closing(Destination(target)) as destination:
            destination.open().writelines(chunks)
            destination.commit()
    else:
        target.writelines(chunks)


async def save_async(
    chunks: AsyncIterable[bytes], target: str | os.PathLike[str] | IO[bytes]
) -> None:
    if isinstance(target, (str, os.PathLike)):
        with closing(Destination(target)) as destination:
            await _write(chunks, await anyio.to_thread.run_sync(destination.open))
            await anyio.to_thread.run_sync(destination.commit)
    else:
        await _write(chunks, target)


async def _write(chunks: AsyncIterable[bytes], target: IO[bytes]) -> None:
    file = anyio.wrap_file(target)
    async for chunk in chunks:
        await file.write(chunk)


class Destination:
    """Call ``open``, write the content and call ``commit``. Call ``close`` in any case."""

    def __init__(self, path: str | os.PathLike[str]) -> None:
        self._path = os.fspath(path)
        self._file: IO[bytes] | None = None
        self._old: os.stat_result | None = None
        # The path of the new file beside the old one.
        self._draft: str | None = None
        self._is_direct = False

    def open(self) -> IO[bytes]:
        self._file = self._open()
        return self._file

    def _open(self) -> IO[bytes]:
        with suppress(FileNotFoundError):
            self._old = os.stat(self._path)
        is_descriptor = re.fullmatch(_DESCRIPTOR, os.path.abspath(self._path))
        is_special = self._old and not stat.S_ISREG(self._old.st_mode)
        if is_descriptor or is_special or not os.path.basename(self._path):
            self._is_direct = True
            return open(self._path, "ab" if is_descriptor else "wb")
        if self._old:
            # Renaming would also replace a file that the user may not write.
            os.close(os.open(self._path, os.O_WRONLY))
        self._path = os.path.realpath(self._path)
        draft = os.path.join(os.path.dirname(self._path), f".{secrets.token_hex(8)}.part")
        mode = 0o600 if self._old else 0o666
        try:
            return self._create(draft, mode)
        except OSError as error:
            if not self._old:
                raise OSError(error.errno, error.strerror, self._path) from None
            # The file can be written, but its folder cannot.
            return tempfile.TemporaryFile()

    def _create(self, draft: str, mode: int) -> IO[bytes]:
        def opener(path: str, flags: int) -> int:
            descriptor = os.open(path, flags, mode)
            self._draft = draft
            return descriptor

        return open(draft, "xb+", opener=opener)

    def commit(self) -> None:
        file, draft = self._file, self._draft
        assert file is not None
        file.flush()
        if self._is_direct:
            return
        if draft is None or not self._can_replace(draft):
            self._copy_from(file)
            return
        os.fsync(file.fileno())
        file.close()
        try:
            os.replace(draft, self._path)
        except OSError as error:
            # A file that is mounted on its own cannot be replaced.
            if error.errno not in (errno.EBUSY, errno.EXDEV):
                raise
            with open(draft, "rb") as source:
                self._copy_from(source)

    def _can_replace(self, draft: str) -> bool:
        """Gives the new file the old one's owner and permissions, if it can take its place."""
        old, new = self._old, os.stat(draft)
        if old is None:
            return True
        if old.st_nlink > 1:
            return False
        try:
            if (new.st_uid, new.st_gid) != (old.st_uid, old.st_gid):
                os.chown(draft, old.st_uid, old.st_gid)
            os.chmod(draft, stat.S_IMODE(old.st_mode))
        except OSError:
            return False
        return True

    def _copy_from(self, source: IO[bytes]) -> None:
        source.seek(0)
        with open(self._path, "wb") as target:
            shutil.copyfileobj(source, target)

    def close(self) -> None:
        try:
            if self._file:
                self._file.close()
        finally:
            if self._draft:
                with suppress(FileNotFoundError):
                    os.unlink(self._draft)

"""A lock on a database file that lasts until its holder lets go.

DuckDB takes a POSIX lock. That belongs to the process, and is lost as soon as any part of it closes the file: another
reader, say, or a backup. This one belongs to a descriptor, and DuckDB in other processes respects it all the same.
"""

import errno
import os
import struct
import sys
import weakref
from pathlib import Path


class FileLock:
    """Takes over from the lock that DuckDB has just taken. Raises BlockingIOError if the file is in use."""

    def __init__(self, path: Path, exclusive: bool) -> None:
        self._close = None
        if sys.platform != "win32":  # where a lock belongs to a handle anyway
            descriptor = os.open(path, os.O_RDWR if exclusive else os.O_RDONLY)
            self._close = weakref.finalize(self, _release, descriptor, os.getpid())
            try:
                _acquire(descriptor, exclusive)
            except OSError:
                self.release()
                raise

    def release(self) -> None:
        if self._close:
            self._close()


def _acquire(descriptor: int, exclusive: bool) -> None:
    import fcntl

    if exclusive:  # DuckDB's own would be in the way
        fcntl.lockf(descriptor, fcntl.LOCK_UN)
    try:
        _set(descriptor, fcntl.LOCK_EX if exclusive else fcntl.LOCK_SH)
    except OSError as error:
        if error.errno in (errno.EAGAIN, errno.EACCES):
            raise BlockingIOError from None
        if exclusive:  # this file system has no such locks
            fcntl.lockf(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)


def _release(descriptor: int, holder: int) -> None:
    import fcntl

    try:
        if os.getpid() == holder:  # a forked child shares the descriptor, and would keep the lock alive
            _set(descriptor, fcntl.LOCK_UN)
    except OSError:
        pass
    finally:
        os.close(descriptor)


def _set(descriptor: int, operation: int) -> None:
    import fcntl

    if sys.platform == "linux":
        kind = {fcntl.LOCK_SH: fcntl.F_RDLCK, fcntl.LOCK_EX: fcntl.F_WRLCK, fcntl.LOCK_UN: fcntl.F_UNLCK}[operation]
        fcntl.fcntl(descriptor, fcntl.F_OFD_SETLK, struct.pack("hhqqi4x", kind, os.SEEK_SET, 0, 0, 0))
    else:  # on macOS and the BSDs, this kind and POSIX locks exclude each other
        fcntl.flock(descriptor, operation | fcntl.LOCK_NB)

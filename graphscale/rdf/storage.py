"""Files in S3 and HDFS, through Arrow's file systems."""

import io
import os
import re
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, replace
from functools import cache
from pathlib import Path
from typing import IO, Any, Self
from urllib import parse

from graphscale.errors import UsageError

SCHEMES = ("s3", "hdfs")
_S3_OPTIONS = ("endpoint_override", "region", "scheme")  # as in Arrow's URLs
_LARGEST_MOVE = 5 << 30  # of S3
_LEAST_AHEAD, _MOST_AHEAD = 1 << 17, 8 << 20

for _known in (parse.uses_relative, parse.uses_netloc):  # so that relative IRIs resolve
    _known += (scheme for scheme in SCHEMES if scheme not in _known)


def is_stored(name: object) -> bool:
    return isinstance(name, str) and "://" in name and name.partition("://")[0].lower() in SCHEMES


@dataclass(frozen=True)
class Location:
    """A file or a folder. It holds no secret, so it may be sent to executors, which use their own credentials.

    Whatever fails raises OSError.
    """

    root: str  # such as s3://bucket; empty for this machine's files
    key: str  # from there on, with its first slash and without a last one
    options: tuple[tuple[str, str], ...] = ()

    @classmethod
    def of(cls, name: str | os.PathLike[str]) -> Self:
        """No error quotes a URL, which may hold a secret by mistake.

        >>> print(Location.of("S3://bucket/some data/?region=eu-west-1"))
        s3://bucket/some data
        """
        if not is_stored(name):
            return cls("", Path(os.path.abspath(name)).as_posix())
        scheme, _, rest = os.fspath(name).partition("://")
        rest, _, query = rest.partition("?")
        host, _, key = rest.partition("/")
        options = dict(parse.parse_qsl(query, keep_blank_values=True))
        if scheme.lower() == "s3":
            if not re.fullmatch(r"[\w.-]+", host) or options.keys() - _S3_OPTIONS:
                raise UsageError(
                    "an S3 URL is s3://BUCKET/KEY; credentials, region and endpoint come from the AWS_… variables"
                )
            usual = {
                "endpoint_override": os.environ.get("AWS_ENDPOINT_URL_S3") or os.environ.get("AWS_ENDPOINT_URL"),
                "region": os.environ.get("AWS_REGION") or os.environ.get("AWS_DEFAULT_REGION"),
            }
            options = {name: value for name, value in (usual | options).items() if value}
        return cls(f"{scheme.lower()}://{host}", f"/{key}".rstrip("/"), tuple(options.items()))

    def __str__(self) -> str:
        return self.root + self.key

    def __truediv__(self, name: str) -> Self:
        return replace(self, key=f"{self.key}/{name}")

    @property
    def name(self) -> str:
        return self.key.rpartition("/")[2]

    @property
    def parent(self) -> Self:
        return replace(self, key=self.key.rpartition("/")[0])

    @property
    def path(self) -> Path:
        """What stands for it where files are told apart by their paths."""
        return Path(f"/{self}" if self.root else self.key)

    @property
    def iri(self) -> str:
        return self.root + parse.quote(self.key)

    def named_by(self, iri: str) -> Self | None:
        """The file that has this IRI, if there is one in the same bucket or file system."""
        if iri.startswith(f"{self.root}/"):
            with suppress(OSError):
                file = replace(self, key=parse.unquote(iri.removeprefix(self.root).partition("#")[0]))
                return file if file.is_file() else None
        return None

    def is_file(self) -> bool:
        return bool(self._call("get_file_info").is_file)

    def is_folder(self) -> bool:
        return bool(self._call("get_file_info").type.name == "Directory")

    def files(self) -> list[Self]:
        """All below this folder."""
        from pyarrow.fs import FileSelector

        with _plainly():
            found = self._system().get_file_info(FileSelector(self._place, allow_not_found=True, recursive=True))
        return [self / each.path.removeprefix(self._place).lstrip("/") for each in found if each.is_file]

    def open(self) -> IO[bytes]:
        return io.BufferedReader(_ReadAhead(self._call("open_input_file")))

    def stamp(self) -> str:
        """It changes when the file does."""
        status = self._call("get_file_info")
        with self._call("open_input_file") as file:
            return f"{status.size} {status.mtime_ns} {file.metadata().get('ETag')}"

    def make_folder(self) -> None:
        if not self.root.startswith("s3"):  # which has none
            self._call("create_dir")

    def delete(self) -> None:
        self._call("delete_file")

    @contextmanager
    def write(self) -> Iterator[IO[bytes]]:
        """Even if that fails, the file holds what was written."""
        with _plainly(), self._call("open_output_stream", compression=None, buffer_size=1 << 20) as file:
            yield file

    @contextmanager
    def replace(self) -> Iterator[IO[bytes]]:
        """Write a draft, which takes the name once it is finished."""
        draft = self.parent / f".{self.name[:48]}.{os.urandom(4).hex()}.part"
        try:
            self.parent.make_folder()
            with draft.write() as file:
                yield file
                size = file.tell()
            if size < _LARGEST_MOVE or not self.root.startswith("s3"):
                draft._call("move", self._place)
                return
            try:
                with draft.open() as written, self.write() as file:
                    while data := written.read(8 << 20):
                        file.write(data)
            except BaseException:
                self.delete()
                raise
        except BaseException:
            with suppress(OSError):
                draft.delete()
            raise
        draft.delete()

    @property
    def _place(self) -> str:
        return str(self).removeprefix("s3://") if self.root.startswith("s3") else self.key or "/"

    def _system(self) -> Any:
        credentials = tuple(sorted(item for item in os.environ.items() if item[0].startswith("AWS_")))
        return _file_system(self.root, self.options, hash(credentials))

    def _call(self, method: str, *arguments: Any, **options: Any) -> Any:
        with _plainly():
            return getattr(self._system(), method)(self._place, *arguments, **options)


class _ReadAhead(io.RawIOBase):
    """Each fetch is a request, so a run of small reads fetches ever more. Like a local file, it seeks past its end."""

    def __init__(self, file: Any) -> None:
        self._file, self._size = file, int(file.size())
        self._position = self._start = 0
        self._held = memoryview(b"")

    def readable(self) -> bool:
        return True

    def seekable(self) -> bool:
        return True

    def seek(self, offset: int, whence: int = os.SEEK_SET) -> int:
        self._position = offset + (0, self._position, self._size)[whence]
        return self._position

    def readinto(self, buffer: Any) -> int:
        if self._position >= self._size:
            return 0
        if not 0 <= (offset := self._position - self._start) < len(self._held):
            ahead = min(2 * offset, _MOST_AHEAD) if offset == len(self._held) else 0
            length = min(max(len(buffer), ahead, _LEAST_AHEAD), self._size - self._position)
            self._held, self._start, offset = memoryview(self._file.read_at(length, self._position)), self._position, 0
            if len(self._held) < length:
                raise OSError("it has become shorter while it was read")
        data = self._held[offset : offset + len(buffer)]
        buffer[: len(data)] = data
        self._position += len(data)
        return len(data)

    def close(self) -> None:
        self._file.close()
        super().close()


@cache
def _file_system(root: str, options: tuple[tuple[str, str], ...], _credentials: int) -> Any:
    import pyarrow.fs as fs

    if not root:
        return fs.LocalFileSystem()
    if root.startswith("hdfs"):
        try:
            return fs.FileSystem.from_uri(
                f"{'hdfs://default' if root == 'hdfs://' else root}/?{parse.urlencode(options)}"
            )[0]
        except OSError as error:
            raise OSError(f"{error}; HDFS needs Hadoop's libhdfs, HADOOP_HOME and CLASSPATH") from None
    # With neither a region nor an endpoint, Amazon is asked where the bucket is.
    return fs.S3FileSystem(**dict(options) or {"region": fs.resolve_s3_region(root.removeprefix("s3://"))})


@contextmanager
def _plainly() -> Iterator[None]:
    """Arrow has other errors for a name that it cannot use, or a file system that it was built without."""
    import pyarrow as pa

    try:
        yield
    except (pa.ArrowInvalid, pa.ArrowNotImplementedError, ImportError) as error:
        raise OSError(str(error)) from None


def reason_of(error: Exception) -> str:
    if isinstance(error, FileNotFoundError):
        return "No such file or directory"
    return (getattr(error, "strerror", None) or str(error)).strip().partition("\n")[0]

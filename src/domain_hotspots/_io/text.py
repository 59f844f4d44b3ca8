"""The text of a file, whatever its compression, encoding and line ends, within limits."""

import bz2
import codecs
import gzip
import io
import logging
import lzma
import os
import re
import zipfile
import zlib
from collections import Counter
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path, PurePosixPath
from typing import Any, TextIO

from domain_hotspots._errors import UserError
from domain_hotspots._io.files import StrPath

logger = logging.getLogger(__name__)

MAX_LINE_BYTES = 16 * 2**20
MAX_BYTES = 64 * 2**30
# Real tables shrink 5 to 40 times. The ratio gives a bomb away long before MAX_BYTES would.
MAX_RATIO = 200
RATIO_APPLIES_FROM = 256 * 2**20
# A real row takes several bytes, however well it is packed, and short rows cost the most memory.
MAX_ROWS_PER_BYTE = 2
ROWS_APPLY_FROM = 250_000
# A spreadsheet may pad its export with this many empty rows.
SHEET_ROWS = 2**20

_BLOCK = 2**20
_SAMPLE = 2**16
_MAX_LAYERS = 3
_BGZF_END = bytes.fromhex("1f8b08040000000000ff0600424302001b0003000000000000000000")
_DAMAGE = (EOFError, zlib.error, lzma.LZMAError, zipfile.BadZipFile, gzip.BadGzipFile)


# A codec's error handler is global, and has no other way to tell that it was needed.
_guesses: Counter[str] = Counter()

_HEAD = 4096
_FALLBACK = "domain_hotspots.windows-1252"
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_BINARY = {
    rb"\xd0\xcf\x11\xe0": "is an old or password-protected Excel file. Save it as .xlsx or text.",
    rb"\x28\xb5\x2f\xfd": "is compressed with Zstandard. Unpack it with `unzstd`.",
    rb"7z\xbc\xaf|Rar!|PK\x03\x04": "is an archive that cannot be opened here. Unpack it first.",
    rb"(?s).{257}ustar[\0 ]": "is a tar archive. Unpack it, and name the file or folder in it.",
    rb"BCF\x02": "is a BCF file. Convert it with `bcftools view`.",
    rb"%PDF-": "is a PDF document. Export the table as text.",
}
_IMPOSTORS = {
    r"version https://git-lfs": (
        "is a Git LFS pointer, not the data. Run `git lfs pull`, or, for a cBioPortal study, "
        "download https://datahub.assets.cbioportal.org/<study>.tar.gz."
    ),
    r"(?i)\s*<(!doctype|!--|\?xml|html|head|body|title|h1|error)": (
        "is an HTML or XML page, not the data: probably an error or login page that a download "
        "saved. Check the address and download it again."
    ),
    r'\s*\[?\s*\{\s*"': (
        "is JSON, not a table: perhaps a server's error reply. Check the address and download "
        "it again."
    ),
}


@contextmanager
def open_bytes(path: StrPath) -> Iterator[io.BufferedReader]:
    """Yield the content of a plain, gzip, bgzip, bzip2, xz or one-file zip file."""
    with _open_layers(path) as stream:
        head = stream.peek(_BLOCK)
        # What starts like a bomb is held to the limits before any time is spent on its rows.
        is_suspect = len(head) == _BLOCK and len(zlib.compress(head[-_SAMPLE:], 1)) < _SAMPLE / 50
        if is_suspect and Path(path).is_file():
            with _open_layers(path) as again:
                while again.read(_BLOCK):
                    pass
        yield stream


def is_workbook(path: StrPath) -> bool:
    if not Path(path).is_file():
        return False
    with _open(path) as file:
        if file.read(4) != b"PK\x03\x04":
            return False
        with _open_zip(file, path) as archive:
            return "xl/workbook.xml" in archive.namelist()


def check_size(unpacked: int, packed: int, path: StrPath, allowance: int | None = None) -> None:
    if unpacked > MAX_BYTES:
        raise UserError(
            f"{path}: holds more than the limit of {MAX_BYTES >> 30} GiB. Split it into parts."
        )
    if unpacked > max(allowance or RATIO_APPLIES_FROM, MAX_RATIO * packed):
        raise UserError(
            f"{path}: decompresses to more than the limit of {MAX_RATIO} times its size, which no "
            "real table does. If you trust the file, unpack it yourself."
        )


def check_rows(rows: int, path: StrPath) -> None:
    file = Path(path)
    if rows > ROWS_APPLY_FROM and file.is_file() and rows > MAX_ROWS_PER_BYTE * file.stat().st_size:
        raise _too_many_rows(path)


def damaged(path: StrPath, error: object) -> UserError:
    return UserError(
        f"{path}: the archive is truncated or damaged ({error}). Download or copy it again."
    )


def _too_many_rows(path: StrPath) -> UserError:
    return UserError(
        f"{path}: decompresses to more than the limit of {MAX_ROWS_PER_BYTE} rows for each of its "
        "bytes, which no real table does. If you trust the file, unpack it yourself."
    )


@contextmanager
def _open_layers(path: StrPath) -> Iterator[io.BufferedReader]:
    with ExitStack() as stack:
        stream = file = stack.enter_context(_open(path))
        for _ in range(_MAX_LAYERS):
            inner = _unpack(stream, path, stack, on_disk=stream is file and file.seekable())
            if inner is None:
                break
            stream = io.BufferedReader(_Unpacked(stack.enter_context(inner), file, path), _BLOCK)
        yield io.BufferedReader(_Limited(stream, file, path), _BLOCK)


def _open(path: StrPath) -> io.BufferedReader:
    try:
        return io.BufferedReader(io.FileIO(path), _BLOCK)
    except FileNotFoundError:
        raise UserError(f"{path}: no such file. Check the path.") from None
    except IsADirectoryError:
        raise UserError(f"{path}: is a folder. Name a file in it.") from None
    except PermissionError:
        raise UserError(f"{path}: permission denied. Make the file readable.") from None


def _unpack(stream: io.BufferedReader, path: StrPath, stack: ExitStack, on_disk: bool) -> Any:
    """Open the next layer of `stream`, or return None if it is not compressed."""
    magic = stream.peek(16)[:16]
    if magic.startswith(b"\x1f\x8b"):
        if on_disk and magic[12:14] == b"BC":
            _check_bgzf_end(stream, path)
        return gzip.GzipFile(fileobj=stream)
    if magic.startswith(b"BZh") and magic[4:10] == b"1AY&SY":
        return bz2.BZ2File(stream)
    if magic.startswith(b"\xfd7zXZ\x00"):
        return lzma.LZMAFile(stream)
    if on_disk and magic.startswith((b"PK\x03\x04", b"PK\x05\x06")):
        return _only_member(stack.enter_context(_open_zip(stream, path)), path)
    return None


def _check_bgzf_end(file: io.BufferedReader, path: StrPath) -> None:
    """A bgzip file cut between two blocks is still valid gzip: only its last block tells."""
    file.seek(max(0, file.seek(0, os.SEEK_END) - len(_BGZF_END)))
    if file.read() != _BGZF_END:
        raise damaged(path, "bgzip's end marker is missing")
    file.seek(0)


def _open_zip(file: io.BufferedReader, path: StrPath) -> zipfile.ZipFile:
    try:
        return zipfile.ZipFile(file)
    except (zipfile.BadZipFile, NotImplementedError, ValueError, OSError) as error:
        raise damaged(path, "the zip directory is unreadable") from error


def _only_member(archive: zipfile.ZipFile, path: StrPath) -> Any:
    if "xl/workbook.xml" in archive.namelist():
        raise UserError(f"{path}: is an Excel workbook, but text is needed here. Save it as text.")
    # macOS adds __MACOSX/._name and .DS_Store to every zip.
    members = [
        member
        for member in archive.infolist()
        if not member.is_dir() and not PurePosixPath(member.filename).name.startswith(".")
    ]
    if len(members) != 1:
        names = ", ".join(member.filename for member in members[:5]) or "none"
        raise UserError(
            f"{path}: the zip archive holds {len(members)} files ({names}), not one. "
            "Unpack it, and name the file or folder that you mean."
        )
    check_size(members[0].file_size, members[0].compress_size, path)
    try:
        return archive.open(members[0])
    except RuntimeError as error:  # A password, or a method that Python lacks.
        raise UserError(f"{path}: cannot be unzipped here ({error}). Unpack it first.") from error
    except (*_DAMAGE, ValueError, OSError) as error:
        raise damaged(path, error) from error


class _Unpacked(io.RawIOBase):
    """One layer of decompression, whose failures are the user's to mend."""

    def __init__(self, stream: Any, file: io.BufferedReader, path: StrPath) -> None:
        self._stream, self._file, self._path = stream, file, path
        self._size = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        try:
            size = self._stream.readinto(buffer)
        except (*_DAMAGE, OSError) as error:
            raise damaged(self._path, error) from error
        self._size += size
        packed = self._file.tell() if self._file.seekable() else self._size
        check_size(self._size, packed, self._path)
        return size


class _Limited(io.RawIOBase):
    """Refuses an endless line, or endless lines, before anybody tries to hold them in memory."""

    def __init__(self, stream: io.BufferedReader, file: io.BufferedReader, path: StrPath) -> None:
        self._stream, self._file, self._path = stream, file, path
        self._size = self._line = self._lines = 0

    def readable(self) -> bool:
        return True

    def readinto(self, buffer: Any) -> int:
        block = self._stream.read(min(len(buffer), _BLOCK))
        buffer[: len(block)] = block
        self._size += len(block)
        check_size(self._size, self._size, self._path)
        if self._stream is not self._file and self._file.seekable():
            self._lines += block.count(b"\n") or block.count(b"\r")
            if self._lines > max(SHEET_ROWS, MAX_ROWS_PER_BYTE * self._file.tell()):
                raise _too_many_rows(self._path)
        end = block.rfind(b"\n")
        end = max(end, block.rfind(b"\r", end + 1))
        self._line = self._line + len(block) if end < 0 else len(block) - end - 1
        if self._line > MAX_LINE_BYTES:
            raise UserError(
                f"{self._path}: has a line longer than the limit of {MAX_LINE_BYTES >> 20} MiB. "
                "Check that it is a text file with one row per line."
            )
        return len(block)


@contextmanager
def open_text(path: StrPath) -> Iterator[TextIO]:
    """Yield the text of a plain or compressed file, with every line ending in a line feed.

    Damage, binary content and error pages raise `UserError`, on opening or while reading.
    """
    guessed = _guesses[_FALLBACK]
    with open_bytes(path) as stream:
        head = stream.peek(_HEAD)[:_HEAD]
        encoding = _encoding(head)
        errors = _FALLBACK if encoding == "utf-8-sig" else "replace"
        _refuse_impostors(head, head.decode(encoding, "replace"), path)
        with io.TextIOWrapper(stream, encoding, errors) as text:
            yield text
    if _guesses[_FALLBACK] > guessed:
        logger.warning(
            "%s: is not UTF-8, and was read as Windows-1252. Save it as UTF-8 if names look wrong.",
            path,
        )


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKS.items():
        if head.startswith(mark):
            return encoding
    # Without a mark, UTF-16 shows in the zero bytes of its ASCII letters.
    even, odd = head[0::2].count(0), head[1::2].count(0)
    if max(even, odd) > 0.4 * len(head) and min(even, odd) < 0.05 * len(head):
        return "utf-16-be" if even > odd else "utf-16-le"
    return "utf-8-sig"


def _refuse_impostors(head: bytes, text: str, path: StrPath) -> None:
    for magic, message in _BINARY.items():
        if re.match(magic, head):
            raise UserError(f"{path}: {message}")
    for opening, message in _IMPOSTORS.items():
        if re.match(opening, text):
            raise UserError(f"{path}: {message}")
    if len(re.findall(r"[\x00-\x08\x0e-\x19]", text)) > 0.02 * len(text):
        raise UserError(f"{path}: is binary, not text. Export the table as tab-separated text.")


def _as_windows_1252(error: UnicodeError) -> tuple[str, int]:
    """Bytes that are not UTF-8 may first appear on the last line, so decide byte by byte."""
    assert isinstance(error, UnicodeDecodeError)
    _guesses[_FALLBACK] += 1
    return error.object[error.start : error.end].decode("cp1252", "replace"), error.end


codecs.register_error(_FALLBACK, _as_windows_1252)

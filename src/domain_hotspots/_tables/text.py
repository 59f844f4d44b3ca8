"""The text of a file, whatever its compression, encoding and line ends."""

import codecs
import io
import logging
import re
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from typing import TextIO

from domain_hotspots._errors import UserError
from domain_hotspots._output.atomic import StrPath
from domain_hotspots._tables.unpacking import open_bytes

logger = logging.getLogger(__name__)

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

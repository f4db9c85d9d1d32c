"""Bytes to text: compression, encodings, and what a copy from a chat leaves around a file."""

import codecs
import gzip
import io
import re
import zipfile
import zlib
from collections.abc import Iterator
from contextlib import contextmanager

from solvers.errors import ProblemError
from solvers.formats import limits

# UTF-32 comes first, because its little-endian mark begins with that of UTF-16.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
# From the surrogates that stand for bytes that are not UTF-8, to those bytes in Windows-1252.
_WINDOWS = {0xDC00 + byte: bytes([byte]).decode("cp1252", "replace") for byte in range(128, 256)}
_CHUNK = 2**20


def unpacked(data: bytes) -> bytes:
    """The data, or what it holds if it is gzipped."""
    limits.check("bytes in the file", len(data), limits.FILE_BYTES)
    if not data.startswith(b"\x1f\x8b"):
        return data
    source, contents = io.BytesIO(data), io.BytesIO()
    try:
        with gzip.GzipFile(fileobj=source) as stream:
            while contents.write(stream.read(_CHUNK)):
                # Against the part read so far, so that a bomb is refused early.
                limits.check_unpacked(contents.tell(), source.tell())
    except (OSError, EOFError, zlib.error) as error:
        raise ProblemError(f"The gzip file is damaged or cut short: {error}.") from None
    return contents.getvalue()


def archive(data: bytes) -> zipfile.ZipFile:
    """A zip file within the limits. `zipfile` never unpacks more than a member declares."""
    opened = zipfile.ZipFile(io.BytesIO(data))
    limits.check_unpacked(sum(member.file_size for member in opened.infolist()), len(data))
    if any(member.compress_type > zipfile.ZIP_DEFLATED for member in opened.infolist()):
        raise ProblemError("The file is compressed by a method other than deflate.")
    return opened


@contextmanager
def reading_as(what: str) -> Iterator[None]:
    """Turn a library's complaint about a binary file, which may be of any type, into ours."""
    try:
        yield
    except (ProblemError, MemoryError):
        raise
    except Exception as error:
        cause = str(error)[:200].rstrip(".") or type(error).__name__
        raise ProblemError(f"This is not {what}, or it is damaged: {cause}.") from None


def decoded(data: bytes, encoding: str | None, notes: list[str]) -> str:
    """The text of a file, with every line ending as a line feed."""
    encoding = encoding or _marked_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except (LookupError, TypeError):
        raise ProblemError(f"Unknown encoding {encoding!r}; try cp1252 or cp1251.") from None
    except ValueError as error:
        if encoding:
            raise ProblemError(f"The file is not valid {encoding}: {error}.") from None
        text = data.decode("utf-8", "surrogateescape").translate(_WINDOWS)
        notes.append(
            "The file is not UTF-8, and is read as Windows-1252. If names look wrong, give the "
            "option encoding, such as cp1251."
        )
    if text.startswith(("PK\x03\x04", "ÐÏ\x11")) or text.count("\0", 0, 1000) > 300:
        raise ProblemError("This is a binary file, not text; its name may have the wrong ending.")
    text = plain_lines(text)
    if not text or text.isspace():
        raise ProblemError("The file is empty.")
    return text


def plain_lines(text: str) -> str:
    """Without byte-order mark, end-of-file mark and code fence. Lines keep their numbers."""
    text = text.lstrip("\ufeff").rstrip("\x1a\0")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")
    return re.sub(r"(?m)^```\w*[ \t]*$", "", text) if "```" in text else text


def _marked_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    # Digits and separators in UTF-16 have a zero in every other byte.
    even, odd = data[:1000:2], data[1:1000:2]
    if 2 * odd.count(0) > len(odd) > 10 * even.count(0):
        return "utf-16-le"
    if 2 * even.count(0) > len(even) > 10 * odd.count(0):
        return "utf-16-be"
    return None

"""The one place where users' files become bytes and text."""

import codecs
import gzip
import io
import zlib
from pathlib import Path
from typing import IO

from routelock.base.findings import refuse

MAX_BYTES = 1024 * 1024 * 1024  # of any file, also after unpacking

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)


def read_bytes(path: Path) -> bytes:
    """The file's content, unpacked if it is gzipped."""
    try:
        if path.stat().st_size > MAX_BYTES:
            raise _too_large(path)
        if path.is_char_device() or path.is_block_device():
            raise refuse(path, "is a device", "Name a file.")
        with path.open("rb") as file:
            content = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise refuse(path, f"cannot be read ({error.strerror})", "Check the path.") from None
    if len(content) > MAX_BYTES:
        raise _too_large(path)
    return _gunzip(content, path) if content[:2] == b"\x1f\x8b" else content


def unpack(packed: io.BufferedIOBase | IO[bytes], packed_size: int, path: Path) -> bytes:
    """Read a compressed stream. Real files shrink some 30 times; a bomb, a thousand times."""
    limit = min(MAX_BYTES, max(packed_size * 200, 32 * 1024 * 1024))
    content = packed.read(limit + 1)
    if len(content) > limit:
        raise refuse(
            path,
            f"unpacks to more than the limit of {limit // 2**20} MiB for a file of its size",
            "If it really is a layout, unpack it first.",
        )
    return content


def _gunzip(content: bytes, path: Path) -> bytes:
    try:
        return unpack(gzip.GzipFile(fileobj=io.BytesIO(content)), len(content), path)
    except (OSError, EOFError, zlib.error) as error:
        raise refuse(path, f"is a damaged gzip file ({error})", "Pack it again.") from None


def _too_large(path: Path) -> Exception:
    return refuse(path, f"is over the size limit of {MAX_BYTES // 2**20} MiB", "Split it.")


def marked_encoding(content: bytes) -> str | None:
    """The encoding that a byte-order mark, or the zero bytes of UTF-16, give away."""
    for mark, encoding in _MARKS:
        if content.startswith(mark):
            return encoding
    if len(content) >= 4 and content[0] and content[2] and not content[1] and not content[3]:
        return "utf-16-le"
    if len(content) >= 4 and content[1] and content[3] and not content[0] and not content[2]:
        return "utf-16-be"
    return None


def is_archive(content: bytes) -> bool:
    """A zip, as every modern workbook is, or an old Excel file."""
    return content.startswith((b"PK\3\4", b"\xd0\xcf\x11\xe0"))


def decode(content: bytes, file: str, declared: str | None = None) -> tuple[str, str | None]:
    """The text, and the code page if one had to be assumed."""
    marked = marked_encoding(content)
    try:
        return content.decode(marked or declared or "utf-8").lstrip("\ufeff"), None
    except LookupError:
        problem = f"declares the unknown encoding '{declared}'"
        raise refuse(file, problem, "Save it as UTF-8.") from None
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
    if not marked and b"\0" not in content:
        try:
            return content.decode("cp1250"), "Windows-1250"
        except UnicodeDecodeError:
            pass
    raise refuse(file, "is not text in a known encoding", "Save it as UTF-8.", line)

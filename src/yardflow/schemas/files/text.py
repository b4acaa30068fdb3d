"""A file's bytes, within a limit, and its text, in whatever encoding it was saved."""

import codecs
from pathlib import Path

from yardflow.schemas.errors import InputError, quote

MEGABYTE = 1_000_000

# UTF-32's little-endian mark begins with UTF-16's, so it comes first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8"),
)
_CODE_PAGES = ("windows-1251", "windows-1252")


def read_bytes(path: Path, limit_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            # A pipe has no size, so the limit also holds for what is read.
            data = b"" if path.stat().st_size > limit_bytes else file.read(limit_bytes + 1)
            check_size(path, max(len(data), path.stat().st_size), limit_bytes)
    except OSError as error:
        raise InputError(f"{path}: cannot be read: {error.strerror}") from None
    return data


def check_size(path: Path, size_bytes: int, limit_bytes: int) -> None:
    if size_bytes > limit_bytes:
        raise InputError(f"{path}: is over the limit of {limit_bytes // MEGABYTE} MB for its kind")


def marked_encoding(data: bytes) -> str | None:
    """The encoding that the bytes themselves show: by a mark, or by UTF-16's zeros."""
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    even, odd = data[0:400:2].count(0), data[1:400:2].count(0)
    if max(even, odd) > 4 * min(even, odd) and max(even, odd) * 10 > len(data[:400]):
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def decode(path: Path, data: bytes, encoding: str | None = None, *, option: bool = True) -> str:
    """The text, with `\\n` for every line end.

    `encoding` is for bytes that are not Unicode, so one setting serves a mix of files. `option`
    says whether the command has `--encoding` to offer.
    """
    marked = marked_encoding(data)
    try:
        text = data.decode(marked or "utf-8")
    except UnicodeDecodeError as error:
        if marked:
            raise InputError(f"{path}: is damaged {marked.upper()}: {error.reason}") from None
        if encoding is None:
            raise _which_code_page(path, data, error.start, option) from None
        text = _decode_as(path, data, encoding)
    if "\0" in text:
        raise InputError(f"{path}: is not a text file")
    # Files that were joined end to end have a mark at the start of each part.
    return text.replace("\ufeff", "").replace("\r\n", "\n").replace("\r", "\n")


def _decode_as(path: Path, data: bytes, encoding: str) -> str:
    try:
        return data.decode(encoding)
    except LookupError:
        raise InputError(f"--encoding: unknown encoding {quote(encoding)}") from None
    except UnicodeError:
        raise InputError(f"{path}: is neither UTF-8 nor {encoding}: check --encoding") from None


def _which_code_page(path: Path, data: bytes, position: int, option: bool) -> InputError:
    if b"\0" in data:
        return InputError(f"{path}: is not a text file")
    line = data.count(b"\n", 0, position) + 1
    start = max(data.rfind(b"\n", 0, position) + 1, position - 8)
    sample = data[start : position + 16].splitlines()[0]
    readings = " or ".join(f"{sample.decode(name, 'replace')!r} ({name})" for name in _CODE_PAGES)
    cure = "Name the code page with --encoding, or save" if option else "Save"
    return InputError(
        f"{path}: line {line}: is not UTF-8, and could read {readings}. {cure} the file as UTF-8"
    )

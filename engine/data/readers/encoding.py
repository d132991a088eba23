"""The bytes of a text file, in whatever encoding, to UTF-8."""

import codecs
import re

from engine.data.readers.options import Report, unreadable
from engine.errors import Code, UserError

ENCODINGS = {
    "utf-8": "Unicode (UTF-8)",
    "utf-16": "Unicode (UTF-16)",
    "windows-1252": "Western European",
    "windows-1250": "Central European",
    "windows-1251": "Cyrillic",
    "windows-1253": "Greek",
    "windows-1254": "Turkish",
    "windows-1255": "Hebrew",
    "windows-1256": "Arabic",
    "windows-1257": "Baltic",
    "macintosh": "Western European (Mac)",
    "gb18030": "Chinese, simplified",
    "cp950": "Chinese, traditional",
    "cp932": "Japanese",
    "cp949": "Korean",
}
_MARKS = {
    codecs.BOM_UTF32_LE: "utf-32",
    codecs.BOM_UTF32_BE: "utf-32",
    codecs.BOM_UTF16_LE: "utf-16",
    codecs.BOM_UTF16_BE: "utf-16",
}
_OTHER_SCRIPTS = (
    "windows-1251",
    "windows-1253",
    "windows-1255",
    "windows-1256",
    "gb18030",
    "cp950",
    "cp932",
    "cp949",
)
_STRAY = re.compile("[\udc80-\udcff]")
_WORD = re.compile(rb"[A-Za-z]{0,20}[\x80-\xff][@-\xff]{0,200}")
_SAMPLE_BYTES = 1 << 16


def check_encoding(name: str) -> str:
    try:
        b"a".decode(name, "ignore")
    except (LookupError, ValueError):
        raise UserError(f"{name} is not an encoding. Examples are utf-8, utf-16 and windows-1252.") from None
    return name


def as_utf8(content: bytes, encoding: str | None, report: Report) -> tuple[bytes, str]:
    """The content without a byte-order mark, and the encoding that it had."""
    encoding = encoding or _unicode_encoding(content)
    if not encoding and content.isascii():
        return content, "utf-8"
    encoding = encoding or _guessed(content, report)
    if codecs.lookup(encoding).name == "utf-8":
        content = content.removeprefix(codecs.BOM_UTF8)
        return content if content.isascii() else _with_western_lines_decoded(content, report), encoding
    try:
        return content.decode(encoding).removeprefix("\ufeff").encode(), encoding
    except UnicodeError as error:
        line = content.count(b"\n", 0, getattr(error, "start", 0)) + 1
        message = f"Line {line:,} is not text in the encoding {encoding}. Give the right one in encoding()."
        raise UserError(message, Code.FILE_UNREADABLE, field="encoding") from None


def _unicode_encoding(content: bytes) -> str | None:
    for mark, encoding in (_MARKS | {codecs.BOM_UTF8: "utf-8"}).items():
        if content.startswith(mark):
            return encoding
    start = content[:2000]
    even, odd = start[::2].count(0), start[1::2].count(0)
    if max(even, odd) > len(start) / 5 and min(even, odd) < max(even, odd) / 10:
        return "utf-16-be" if even > odd else "utf-16-le"
    if len(re.findall(rb"[\x00-\x08\x0e-\x19]", start)) > max(2, len(start) / 25):
        raise unreadable("It is neither text nor a kind of data file that Intervale knows.")
    return None


def _with_western_lines_decoded(content: bytes, report: Report) -> bytes:
    """Valid UTF-8, with stray bytes read as the Western code page that they are usually pasted from."""
    text = content.decode("utf-8", "surrogateescape")
    stray = _STRAY.search(text)
    if not stray:
        return content
    line = text.count("\n", 0, stray.start()) + 1
    report.warn(
        f"Some letters are not UTF-8, first in line {line:,}, and were read as Western European. "
        "If they look wrong, give encoding()."
    )
    return _STRAY.sub(
        lambda found: bytes([ord(found[0]) - 0xDC00]).decode("cp1252", "replace"), text
    ).encode()


def _guessed(content: bytes, report: Report) -> str:
    try:
        content.decode()
    except UnicodeDecodeError as error:
        start = max(0, error.start - _SAMPLE_BYTES)
        words = _WORD.findall(content[start : error.start + _SAMPLE_BYTES])[bool(start) :]
        words = words[:-1] or words if len(content) > error.start + _SAMPLE_BYTES else words
    else:
        return "utf-8"
    if 2 * sum(_decodes(word, "utf-8") for word in words) >= len(words):
        return "utf-8"
    encoding = next((name for name in _likely(words) if _decodes(content, name)), "latin-1")
    example = max(words[:20], key=len).decode(encoding, "replace")[:30]
    report.warn(
        "The file does not say how its letters are coded. They were read as "
        f'{ENCODINGS.get(encoding, "Latin")} ({encoding}), which gives "{example}". If that is wrong, give '
        "encoding()."
    )
    return encoding


def _likely(words: list[bytes]) -> list[str]:
    sample = b" ".join(words)
    # Accented letters stand alone among plain ones; those of other scripts come in runs.
    in_runs = sum(
        map(len, re.findall(rb"[\x80-\xff]{3,}|(?<![A-Za-z])(?:[\x81-\xff][@-\xff]){2,}(?![a-z])", sample))
    )
    if 2 * in_runs < sum(byte > 127 for byte in sample):
        is_central = re.search(rb"[A-Za-z][\xb3\xb9\xbf\x9f][a-z]|[\xa3\xaf\x8c][a-z\xf3]", sample)
        return (
            ["windows-1250", "windows-1252"] if is_central else ["windows-1252", "windows-1250", "macintosh"]
        )
    from charset_normalizer import from_bytes

    names = {codecs.lookup(name).name: name for name in _OTHER_SCRIPTS}
    matches = from_bytes(sample, cp_isolation=list(names), preemptive_behaviour=False)
    return [
        *(names.get(codecs.lookup(match.encoding).name, match.encoding) for match in matches),
        "windows-1252",
    ]


def _decodes(content: bytes, encoding: str) -> bool:
    try:
        content.decode(encoding)
    except UnicodeError:
        return False
    return True

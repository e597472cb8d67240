"""Bytes to text, whatever the encoding and line ends."""

from __future__ import annotations

import codecs
import itertools
import re
from collections.abc import Collection, Iterator

from turnback.basics import limits
from turnback.basics.remarks import Remarks
from turnback.errors import InputError
from turnback.readers.tables.sources import Source, size_text

_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (b"\x84\x31\x95\x33", "gb18030"),
)
_CODE_PAGES = ("cp1252", "gb18030", "cp1251", "cp932", "cp949", "big5", "cp1250")
_SAMPLE = 64 * 1024


def text_chunks(
    source: Source, remarks: Remarks, encoding: str | None = None, expected: Collection[str] = (), setting: str = ""
) -> Iterator[str]:
    """Yield the text in pieces that end at line ends, all written ``\\n``.

    Words that are `expected` in the text help to tell code pages apart. `setting` is the key that names one.
    """
    blocks = source.blocks()
    first = next(blocks, b"")
    encoding = _marked(first) or encoding
    decoder = codecs.getincrementaldecoder(encoding)() if encoding else None
    remedy = "Save the file as UTF-8" + (f", or name its encoding with {setting}." if setting else ".")
    undecided = b""
    rest = ""
    lines = 0
    for block in itertools.chain([first], blocks, [b""]):
        last = not block
        block, undecided = undecided + block, b""
        if decoder is None and not block.isascii():
            if not last and len(block) < _SAMPLE:
                undecided = block
                continue
            encoding = _guess(block, last, expected)
            decoder = codecs.getincrementaldecoder(encoding)()
            if encoding != "utf-8" and not _hits(block, encoding, expected):
                remarks.warn(f"{source.name} is not UTF-8 and was read as {encoding}. If names look wrong: {remedy}")
        try:
            text = rest + (decoder.decode(block, last) if decoder else block.decode("ascii"))
        except UnicodeError as error:
            line = lines + block.count(b"\n", 0, getattr(error, "start", 0)) + 1
            fault = f"{source.name}, line {line}: the bytes there are not {encoding} text."
            raise InputError(f"{fault} {remedy}", keys=[setting] if setting else []) from None
        # A final \r may be half of \r\n, so it waits for the next block.
        cut = len(text) if last else max(text.rfind("\n"), text.rfind("\r", 0, -1)) + 1
        text, rest = text[:cut], text[cut:]
        if len(rest) > limits.ROW_BYTES:
            raise InputError(
                f"{source.name} has a line longer than the limit of {size_text(limits.ROW_BYTES)}. "
                "Check that it is the right file."
            )
        if "\r" in text:
            text = text.replace("\r\n", "\n").replace("\r", "\n")
        if text := text.removeprefix("\ufeff"):
            lines += text.count("\n")
            yield text


def _marked(start: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if start.startswith(mark):
            return encoding
    even, odd = start[0:2000:2].count(0), start[1:2000:2].count(0)
    if max(even, odd) > min(len(start), 2000) / 10 and min(even, odd) < max(even, odd) / 4:
        return "utf-16-be" if even > odd else "utf-16-le"
    return None


def _sample(block: bytes) -> bytes:
    """Return some whole lines, from the first that is not ASCII."""
    found = re.search(rb"[\x80-\xff]", block)
    start = block.rfind(b"\n", 0, found.start() if found else 0) + 1
    sample = block[start : start + _SAMPLE]
    return sample[: sample.rfind(b"\n") + 1 or None] if len(sample) == _SAMPLE else sample


def _hits(block: bytes, encoding: str, expected: Collection[str]) -> int:
    text = _sample(block).decode(encoding, "replace").casefold()
    return sum(not word.isascii() and len(word) > 1 and word.casefold() in text for word in expected)


def _guess(block: bytes, last: bool, expected: Collection[str]) -> str:
    sample = _sample(block)
    text = codecs.getincrementaldecoder("utf-8")("replace").decode(sample, last)
    broken = text.count("\ufffd")
    # Mostly sound UTF-8 is UTF-8 with a stray byte, which decoding then reports.
    if 3 * broken <= sum(c > "\x7f" for c in text):
        return "utf-8"
    known = max(_CODE_PAGES, key=lambda page: _hits(block, page, expected))
    if _hits(block, known, expected):
        return known
    # Western text has an accent here and there among plain letters; the other scripts come in runs.
    runs = re.findall(rb"[\x80-\xff]+", sample)
    in_words = re.findall(rb"(?<=[A-Za-z])[\xc0-\xff]{2}(?![\x80-\xff])", sample)
    if (sum(len(run) == 1 for run in runs) + len(in_words)) >= 0.8 * len(runs):
        return "cp1252"
    if "\ufffd" not in sample.decode("gb2312", "replace"):
        return "gb18030"
    from charset_normalizer import from_bytes

    best = from_bytes(sample, cp_isolation=list(_CODE_PAGES)).best()
    return best.encoding if best else "gb18030"

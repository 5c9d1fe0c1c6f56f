"""Split a JCAMP-DX file into blocks of labelled records."""

import codecs
import math
import re
import string
from dataclasses import dataclass, field

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import MAX_ENTRIES, check_limit

MAX_RECORDS = 10 * MAX_ENTRIES

COMMENT = re.compile(rb"\$\$[^\n]*")
_RECORD = re.compile(rb"\n[ \t]*##")
_UPPER = bytes.maketrans(string.ascii_lowercase.encode(), string.ascii_uppercase.encode())
_NUMBER = re.compile(r"([+-]?(?:\d+(?:[.,]\d*)?|\.\d+)(?:[eEdD][+-]?\d+)?)(?:\s*[A-Za-z]+)?")


def key(label: bytes) -> str:
    """Spell a label as the standard compares it: upper case, without blanks, -, / or _."""
    return label.translate(_UPPER, b" \t\n-/_").decode("latin-1")


def as_number(text: str) -> float | None:
    """Return the finite number that ``text`` is, perhaps with a unit after it, or ``None``."""
    match = _NUMBER.fullmatch(text.strip())
    if not match:
        return None
    number = float(match[1].replace(",", ".").upper().replace("D", "E"))
    return number if math.isfinite(number) else None


def as_text(raw: bytes) -> str:
    """Decode a value, without its comments. The standard says ASCII; programs write more."""
    raw = COMMENT.sub(b"", raw)
    try:
        return raw.decode().strip()
    except UnicodeDecodeError:
        return raw.decode("cp1252", errors="replace").strip()


@dataclass
class Records:
    """Values by label. Labels are looked up in any spelling; of repeats, the first counts."""

    file: str
    values: dict[str, bytes] = field(default_factory=dict)

    def __contains__(self, label: str) -> bool:
        return key(label.encode()) in self.values

    def raw(self, label: str) -> bytes:
        """Return a value as it stands in the file, or nothing."""
        return self.values.get(key(label.encode()), b"")

    def text(self, *labels: str) -> str:
        """Return the first of these values that is not blank, or ""."""
        return next(filter(None, (as_text(self.raw(label)) for label in labels)), "")

    def word(self, label: str) -> str:
        """Return a value that is a keyword, spelt as labels are."""
        return key(self.text(label).encode())

    def number(self, *labels: str) -> float | None:
        """Return the first of these values that is a number."""
        numbers = (as_number(self.text(label)) for label in labels)
        return next((number for number in numbers if number is not None), None)

    def cells(self, label: str) -> list[str]:
        """Return a comma-separated value as a list."""
        text = self.text(label)
        return [cell.strip() for cell in text.split(",")] if text else []

    def error(self, cause: str) -> InputError:
        """Return the error that refuses the file."""
        return InputError(f"{self.file}: {cause}")


@dataclass
class Block(Records):
    """What stands between ``##TITLE`` and ``##END``, without the blocks nested in it.

    Attributes:
        pages: The records of each ``##PAGE`` of an NTUPLES block.
        attachments: The files that TopSpin copies into its exports, such as ``vdlist``.
        children: How many blocks are nested in this one.
    """

    pages: list[Records] = field(default_factory=list)
    attachments: dict[str, bytes] = field(default_factory=dict)
    children: int = 0


def plain_lines(content: bytes) -> bytes:
    """Return ``content`` in an ASCII-compatible encoding, each line starting with a line feed."""
    if content.startswith((codecs.BOM_UTF16_LE, codecs.BOM_UTF16_BE)):
        content = content.decode("utf-16", errors="replace").encode()
    content = content.removeprefix(codecs.BOM_UTF8).rstrip(b"\x00\x1a \t\r\n")
    if b"\r" in content:
        content = content.replace(b"\r\n", b"\n").replace(b"\r", b"\n")
    return b"\n" + content


def split_blocks(content: bytes, file: str) -> list[Block]:
    """Return the blocks in the order of their titles. A file that stops early is refused."""
    records = _RECORD.split(plain_lines(content), MAX_RECORDS + 1)[1:]
    check_limit(file, len(records), MAX_RECORDS, "or more labelled records")
    blocks: list[Block] = []
    nest: list[Block] = []
    page: Records | None = None
    for record in records:
        head, equals, value = record.partition(b"=")
        if not equals or b"\n" in head or b"$$" in head:
            head, value = COMMENT.sub(b"", record.partition(b"\n")[0]), b""
        label = key(head)
        if label == "END":
            page = None
            del nest[-1:]
            continue
        if not nest or (label == "TITLE" and "TITLE" in nest[-1].values):
            page = None
            blocks.append(_begin(file, nest))
            check_limit(file, len(blocks), MAX_ENTRIES, "blocks")
        block = nest[-1]
        if label == "ENDNTUPLES":
            page, block.values[label] = None, value
        elif label == "PAGE" or (label == "DATATABLE" and (not page or label in page.values)):
            # A second table under one ##PAGE is a page of its own at the same position.
            position = page.raw("PAGE") if page and label != "PAGE" else b""
            page = Records(file, {"PAGE": position} | {label: value})
            block.pages.append(page)
        elif label == "$BRUKERFILEEXP":
            name, _, lines = value.partition(b"\n")
            block.attachments[as_text(name)] = lines.replace(b"$$", b"")
        elif label == "$FNMODE":
            block.values[label] = value  # the last is that of the second dimension
        else:
            (page or block).values.setdefault(label, value)
    # Some programs leave out the last ##END of a linked file. That is no cut if all blocks came.
    if nest and (label != "END" or any(map(_lacks_blocks, nest))):
        raise InputError(f"{file}: the file is cut short (it stops before its ##END).")
    return blocks


def _begin(file: str, nest: list[Block]) -> Block:
    block = Block(file)
    if nest:
        nest[-1].children += 1
    nest.append(block)
    return block


def _lacks_blocks(block: Block) -> bool:
    return block.word("DATA TYPE") == "LINK" and block.children < (block.number("BLOCKS") or 1e99)

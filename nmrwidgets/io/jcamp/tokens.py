"""Cut the text of a data table into numbers, with array operations on its bytes.

A number is plain (AFFN, or PAC where only its sign sets it apart) or starts with a character that
stands for its sign and first digit, and says whether it is a value (SQZ), a difference from the
value before (DIF) or the count of a repeat (DUP).
"""

import re
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import MAX_POINTS, check_limit
from nmrwidgets.io.jcamp.blocks import COMMENT

# Classes of characters. From _DIGIT on they are part of a number; from _SIGN on they start one.
_GAP, _NEWLINE, _DIGIT, _DOT, _EXPONENT, _SIGN, _MISSING, SQZ, DIF, DUP, _FOREIGN = range(11)

_CHUNK_BYTES = 2**16  # keeps the working arrays in the processor's cache
_MAX_LINE_BYTES = 2**23
_EXACT_DIGITS = 15
_POWERS = 10.0 ** np.arange(_EXACT_DIGITS + 1)


def _lookup_tables() -> tuple[bytes, bytes, Array]:
    classes, digits, signs = bytearray([_FOREIGN] * 256), bytearray(256), np.ones(256)
    for characters, kind in (
        (b" \t,;()\f", _GAP),
        (b"\n", _NEWLINE),
        (b".", _DOT),
        (b"+-", _SIGN),
        (b"?", _MISSING),
    ):
        for character in characters:
            classes[character] = kind
    for characters, kind, lowest in (
        (b"0123456789", _DIGIT, 0),
        (b"@ABCDEFGHI", SQZ, 0),
        (b"abcdefghi", SQZ, 1),
        (b"%JKLMNOPQR", DIF, 0),
        (b"jklmnopqr", DIF, 1),
        (b"STUVWXYZs", DUP, 1),
    ):
        for digit, character in enumerate(characters, lowest):
            classes[character], digits[character] = kind, digit
    signs[list(b"-abcdefghijklmnopqr")] = -1
    signs[ord("?")] = np.nan
    return bytes(classes), bytes(digits), signs


_CLASSES, _DIGITS, _SIGNS = _lookup_tables()
_PLAIN = b"0123456789.+-?Ee \t,;()\f\n"
# An E that cannot be an exponent: after no digit, before none, after another E, or straight after
# the X of a line with nothing else on it.
_SQUEEZED_E = re.compile(rb"[Ee](?:(?<![\d.].)|(?![+-]?\d)|\d+[Ee])|\n[ \t]*[+-]?[\d.]+[Ee]\d+ *\n")


class Tokens(NamedTuple):
    """The numbers of a table.

    Attributes:
        values: Each number; NaN for the "?" that marks a missing one.
        kinds: ``SQZ``, ``DIF``, ``DUP``, or something lower for a plain number.
        lines: The index of the first number of each line that has any.
    """

    values: Array
    kinds: Array
    lines: Array


def tokenise(text: bytes, file: str) -> Tokens:
    """Return the numbers in ``text``, or refuse a character or number that no form allows."""
    text = b"\n" + COMMENT.sub(b"", text) + b"\n"
    plain = not text.translate(None, _PLAIN)
    if plain and (b"E" in text or b"e" in text):
        plain = not _SQUEEZED_E.search(text)
    parts, total = [], 0
    for chunk in _chunks(text, file):
        values, kinds, lines = _tokenise_lines(chunk, plain, file)
        parts.append((values, kinds, lines + total))
        total += len(values)
        check_limit(file, total, 4 * MAX_POINTS, "numbers in one table")
    return Tokens(*(np.concatenate(column) for column in zip(*parts, strict=True)))


def _chunks(text: bytes, file: str) -> Iterator[bytes]:
    """Yield runs of whole lines, each with a line feed at both ends."""
    start = 0
    while start < len(text) - 1:
        end = text.find(b"\n", min(start + _CHUNK_BYTES, len(text) - 1))
        check_limit(file, end - start, _MAX_LINE_BYTES, "characters in one line of data")
        yield text[start : end + 1]
        start = end


def _tokenise_lines(text: bytes, plain: bool, file: str) -> Tokens:
    codes = np.frombuffer(text, np.uint8)
    classes = np.frombuffer(bytearray(text.translate(_CLASSES)), np.uint8)
    if classes.max() == _FOREIGN:
        raise _unreadable(text, int(classes.argmax()), file)
    exponents = _mark_exponents(codes, classes, plain)

    inside = classes >= _DIGIT
    opens = classes >= _SIGN
    opens[1:] |= inside[1:] > inside[:-1]
    starts = np.flatnonzero(opens)
    if not len(starts):
        return Tokens(np.empty(0), np.empty(0, np.uint8), starts)
    ends = np.flatnonzero(inside[:-1] & (opens[1:] | ~inside[1:])) + 1
    kinds = classes.take(starts)

    lengths = ends - starts
    dots = np.flatnonzero(classes == _DOT)
    dotted = np.searchsorted(starts, dots, "right") - 1
    inside[dots] = False
    lengths[dotted] -= 1
    broken = (lengths == (kinds == _SIGN)) | ((kinds == _MISSING) & (lengths > 1))
    broken[dotted[1:][dotted[1:] == dotted[:-1]]] = True
    if broken.any():
        raise _unreadable(text, int(starts[broken.argmax()]), file)

    values = _whole_numbers(np.frombuffer(text.translate(_DIGITS), np.uint8)[inside], lengths)
    values[dotted] /= _POWERS.take(ends[dotted] - dots - 1, mode="clip")
    values *= _SIGNS.take(codes.take(starts))

    inexact = lengths > _EXACT_DIGITS
    inexact[np.searchsorted(starts, exponents, "right") - 1] = True
    if inexact.any():
        values[inexact] = _one_by_one(text, starts[inexact], ends[inexact], file)

    lines = np.searchsorted(starts, np.flatnonzero(classes == _NEWLINE))
    return Tokens(values, kinds, lines[:-1][lines[:-1] < lines[1:]])


def _mark_exponents(codes: Array, classes: Array, plain: bool) -> Array:
    """Reclassify each E that is an exponent and not a squeezed 5, and return where they are."""
    at = np.flatnonzero((codes | 0x20) == ord("e"))
    if not plain:
        before = classes[at - 1]
        at = at[(classes[at + 1] == _SIGN) & ((before == _DIGIT) | (before == _DOT))]
    classes[at] = classes[at + 1] = _EXPONENT
    return at


def _whole_numbers(digits: Array, lengths: Array) -> Array:
    """Add up consecutive runs of decimal digits."""
    stops = np.cumsum(lengths)
    places = np.repeat(stops - 1, lengths)
    places -= np.arange(len(digits))
    terms = _POWERS.take(places, mode="clip")
    terms *= digits
    return np.bincount(np.repeat(np.arange(len(lengths)), lengths), terms)


def _one_by_one(text: bytes, starts: Array, ends: Array, file: str) -> list[float]:
    """Convert numbers with an exponent or many digits, which need correct rounding."""
    numbers = []
    for start, end in zip(starts.tolist(), ends.tolist(), strict=True):
        word, first = text[start:end], text[start]
        if _CLASSES[first] >= SQZ:
            word = b"%d%s" % (_SIGNS[first] * _DIGITS[first], word[1:])
        try:
            number = float(word)
        except ValueError:
            raise _unreadable(text, start, file) from None
        if abs(number) == np.inf:
            raise _unreadable(text, start, file)
        numbers.append(number)
    return numbers


def _unreadable(text: bytes, at: int, file: str) -> InputError:
    start = max(text.rfind(b"\n", 0, at) + 1, at - 25)
    shown = text[start : min(text.find(b"\n", at), at + 15)].decode("latin-1").strip()
    return InputError(f"{file}: the data are corrupt: {shown!r} cannot be read as numbers.")

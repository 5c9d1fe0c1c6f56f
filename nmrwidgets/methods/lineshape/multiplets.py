"""Multiplets from short text, such as "3.97 dd 7.8 5.2"."""

import itertools
import math
import re
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError

MAX_LINES = 256
_WORDS = {"singlet": 1, "doublet": 2, "triplet": 3, "quartet": 4, "quintet": 5, "sextet": 6}
_WORDS |= {"septet": 7, "octet": 8, "nonet": 9, "quint": 5, "quin": 5, "pent": 5, "sext": 6}
_WORDS |= {"sept": 7, "hept": 7, "oct": 8, "non": 9, "s": 1, "d": 2, "t": 3, "q": 4, "p": 5}
_WORD = re.compile("|".join(sorted(_WORDS, key=len, reverse=True)))
_SIZE = r"(?:\d+\.?\d*|\.\d+)(?:e[-+]?\d{1,2})?"
_VALUE = re.compile(rf"([-+]?{_SIZE})(?:±({_SIZE}))?")
_WIDTH = re.compile(rf"w=({_SIZE})(?:to({_SIZE}))?")
_NUCLEI = re.compile(rf"n=({_SIZE})|(\d+)[hcfp]")
_RATIOS = re.compile(rf"{_SIZE}(?::{_SIZE})+")
_FORM = 'Write the position, the pattern and the couplings in Hz, like "3.97 dd 7.8 5.2".'


@dataclass(frozen=True, kw_only=True)
class Multiplet:
    """A first-order multiplet. Couplings and widths are in Hz.

    Attributes:
        leeway: How far the position may move, if the text says.
        splittings: Into how many lines each coupling splits.
        tolerances: How far each coupling may move, where the text says.
        ratios: The lines' intensities from left to right, in place of Pascal's triangle.
        widths: The least and the greatest width, if the text says.
    """

    position: float
    leeway: float | None = None
    splittings: tuple[int, ...] = ()
    couplings: tuple[float, ...] = ()
    tolerances: tuple[float | None, ...] = ()
    ratios: tuple[float, ...] = ()
    widths: tuple[float, float] | None = None
    nuclei: float | None = None

    @cached_property
    def steps(self) -> Array:
        """Each line's offset (a row) in multiples of each coupling, from left to right."""
        levels = [np.arange(count) - (count - 1) / 2 for count in self.splittings]
        steps = np.array(list(itertools.product(*levels)), float)
        return steps[np.argsort(-steps @ np.array(self.couplings), kind="stable")]

    @cached_property
    def shares(self) -> Array:
        """Each line's share of the area."""
        counts = np.array(self.splittings, int) - 1
        weights = self.ratios or [
            math.prod(map(math.comb, counts, np.rint(row + counts / 2).astype(int)))
            for row in self.steps
        ]
        shares: Array = np.array(weights, float) / sum(weights)
        return shares


def parse_multiplet(text: str) -> Multiplet:
    """Read a multiplet, also as journals print it: "3.97 (dd, J = 7.8, 5.2 Hz, 2H)"."""
    words = _words(text)
    if not words or not (first := _VALUE.fullmatch(words[0])):
        raise InputError(f"{text[:60]!r} does not start with a position. {_FORM}")
    splittings: tuple[int, ...] | None = None
    couplings, ratios, widths, nuclei = list[re.Match[str]](), tuple[float, ...](), None, None
    for word in words[1:]:
        if coupling := _VALUE.fullmatch(word):
            couplings.append(coupling)
        elif widths is None and (found := _WIDTH.fullmatch(word)):
            widths = float(found[1]), float(found[2] or found[1])
        elif word in ("13c", "19f", "31p"):
            raise InputError(
                f"{word.upper()} could be a nucleus or a count. Drop it, or write n={word[:2]}."
            )
        elif nuclei is None and (found := _NUCLEI.fullmatch(word)):
            nuclei = float(found[1] or found[2])
        elif not ratios and _RATIOS.fullmatch(word):
            ratios = tuple(map(float, word.split(":")))
        elif splittings is None:
            splittings = _pattern(word)
        else:
            raise InputError(f"{word!r} is not understood, or is there twice. {_FORM}")
    multiplet = Multiplet(
        position=float(first[1]),
        leeway=None if first[2] is None else float(first[2]),
        splittings=splittings or (),
        couplings=tuple(abs(float(found[1])) for found in couplings),
        tolerances=tuple(None if found[2] is None else float(found[2]) for found in couplings),
        ratios=ratios,
        widths=widths,
        nuclei=nuclei,
    )
    _check(multiplet, text)
    return multiplet


def _words(text: str) -> list[str]:
    if len(text) > 2000:
        raise InputError(f"The text is far too long for a multiplet. {_FORM}")
    plain = re.sub(r"\+/?-", "±", text.lower().replace("−", "-").replace("–", "-"))
    if "." not in plain:
        plain = re.sub(r"(?<=\d),(?=\d)", ".", plain)
    plain = re.sub(r"\s*([±:=])\s*", r"\1", plain)
    plain = re.sub(rf"(w={_SIZE})\s*(?:to|-)\s*", r"\1to", plain.replace("..", " to "))
    plain = re.sub(r"\bj\w*=|\bj\b|hz\b|ppm\b|\b(?:br(?:oad)?|app)(?:\.|\b)|[δ(),;]", " ", plain)
    return re.sub(r"(?<=\d) ([hcf])\b", r"\1", plain).split()


def _pattern(word: str) -> tuple[int, ...]:
    if word in ("m", "multiplet"):
        raise InputError(
            "A multiplet of unknown pattern (m) cannot be fitted as one peak. "
            "Give its pattern, or list its lines as singlets and add their areas."
        )
    parts = _WORD.findall(word)
    if "".join(parts) != word or ("s" in parts and len(parts) > 1):
        raise InputError(
            f"{word!r} is not a pattern. Use s, d, t, q, quint, sext, sept, oct or non, "
            "or join them, as in dd or dt."
        )
    return tuple(_WORDS[part] for part in parts if _WORDS[part] > 1)


def _check(multiplet: Multiplet, text: str) -> None:
    needed, given = len(multiplet.splittings), len(multiplet.couplings)
    lines = math.prod(multiplet.splittings)
    if needed != given:
        raise InputError(
            f"The pattern in {text[:60]!r} takes {needed} coupling{'s' * (needed != 1)}, "
            f"but there {'is' if given == 1 else 'are'} {given}. {_FORM}"
        )
    if lines > MAX_LINES:
        raise InputError(f"The pattern has {lines:,} lines, and the limit is {MAX_LINES}.")
    numbers = [multiplet.position, *multiplet.couplings, *multiplet.ratios, multiplet.nuclei or 0]
    if not all(map(math.isfinite, numbers)):
        raise InputError(f"A number in {text[:60]!r} is too large.")
    if 0 in multiplet.couplings:
        raise InputError("A coupling of 0 Hz splits nothing. Leave it out of the pattern.")
    if multiplet.ratios and (len(multiplet.ratios) != lines or 0 in multiplet.ratios):
        raise InputError(f"Give one ratio above zero for each of the {lines} lines, as in 1:2:1.")
    if multiplet.widths and not (
        multiplet.widths[0] <= multiplet.widths[1] and multiplet.widths[1]
    ):
        raise InputError("Write a width as w=1.5, or its limits in rising order as w=0.5..2.")
    if multiplet.nuclei == 0:
        raise InputError("The number of nuclei must be above zero.")

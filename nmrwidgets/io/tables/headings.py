"""What the words above a table say: the role of each column, units and `# key: value` lines."""

import re
import unicodedata
from dataclasses import dataclass, field

from nmrwidgets.core.errors import InputError
from nmrwidgets.io.tables.grid import Grid
from nmrwidgets.io.tables.numerals import is_number, parse_number
from nmrwidgets.io.tables.sheet import SPACES, Sheet, is_comment, split

_UNITS = {
    "ppm": r"ppm",
    "kHz": r"khz",
    "Hz": r"hz|hertz",
    "1/cm": r"1 ?/ ?cm|cm ?\^?[({]?-1|wave ?numbers?|raman ?shift|wellenzahl",
    "nm": r"nm|nanomet(er|re)s?",
    "µm": r"[uμ]m|microns?|micromet(er|re)s?",
}
_ROLES = {
    "peak": r"^(peaks?|(line ?)?width|fwhm|area|integral|assignment|multiplicity)( ?[(\[].*)?$",
    "index": r"^(#|no\.?|nr\.?|n|i|index|idx|row|points?( (no\.?|number))?|unnamed: 0)$",
    "imaginary": r"\b(imag(inary|inar\w*|inaire)?|im|1i)\b",
    "real": r"\b(real(teil)?|reel(le)?|re|1r)\b",
    "intensity": r"^(y|int|abs|%?t)( ?[(\[].*)?$|\b(intensi\w+|absorbance|amplitude|signal"
    r"|counts|transmittance|reflectance)\b",
    "axis": r"^(x|f[12]|δ|delta|shift|axis)\b|\b(chemical ?shift|freq(uency)?|wavelength)\b",
    "step": r"^(b( ?values?)?|t|tau|g|gradient|vd|steps?)( ?[(\[].*)?$|\b(time|delay)\b",
}
# Each spelling, with the unit that it is converted to and the factor.
_STEP_UNITS = {
    "s": ("s", 1.0),
    "ms": ("s", 1e-3),
    "μs": ("s", 1e-6),
    "us": ("s", 1e-6),
    "s/m2": ("s/m²", 1.0),
    "s/cm2": ("s/m²", 1e4),
    "s/mm2": ("s/m²", 1e6),
    "g/cm": ("G/cm", 1.0),
}


def _plain(text: str) -> str:
    """Lower the case, and spell ⁻¹ as -1, ä as a and _ as a space."""
    letters = unicodedata.normalize("NFKD", text[:200]).lower().replace("−", "-").replace("_", " ")
    return "".join(letter for letter in letters if not unicodedata.combining(letter)).strip()


def axis_unit(text: str) -> str | None:
    """Return the unit of an axis that ``text`` names, in its standard spelling."""
    plain = _plain(text)
    found = (unit for unit, words in _UNITS.items() if re.search(rf"\b({words})\b", plain))
    return next(found, None)


def step_unit(text: str) -> tuple[str | None, float]:
    """Return the unit of steps that ``text`` ends in, and the factor that converts to it."""
    last = re.split(r"[\s(\[]", _plain(text).replace("^", "").rstrip(")] "))[-1]
    return _STEP_UNITS.get(last, (None, 1.0))


def role(heading: str) -> str | None:
    """Return "axis", "real", "imaginary", "intensity", "index", "step", "peak" or ``None``."""
    if not heading or isinstance(parse_number(heading), float):
        return None
    plain = _plain(heading)
    if named := next((name for name, words in _ROLES.items() if re.search(words, plain)), None):
        return named
    # "20 ppm" names a sample by its concentration.
    return (
        "axis" if axis_unit(heading) and not re.search(r"\d ?(ppm|nm|[uμ]m|k?hz)", plain) else None
    )


def quantity(heading: str, mark: str) -> tuple[float, str] | None:
    """Split a heading such as "5e6", "b=5e6", "10 ms" or "1100 nm" into number and unit."""
    text = re.sub(r"^(b|t|tau|g) ?= ?", "", heading)
    unit = ""
    if parts := re.fullmatch(r"([-+]?[\d.,]+(?:[eE][-+]?\d+)?) ?([^\d\s.,]\S*)", text):
        known = _plain(parts[2]).replace("^", "") in _STEP_UNITS or axis_unit(parts[2])
        text, unit = (parts[1], parts[2]) if known else (text, "")
    # A spreadsheet leaves headings as they were typed, whatever its own decimal mark is.
    for candidate in (mark, "."):
        if isinstance(number := parse_number(text, candidate), float):
            return number, unit
    return None


@dataclass(frozen=True)
class Headings:
    """The rows above the numbers.

    Attributes:
        names: The heading of each column, or nothing if there is no such row.
        row: Their row in the sheet.
        units: For each column, what any further rows of headings say.
        notes: The ``key: value`` lines, with keys in lower case.
    """

    names: list[str] = field(default_factory=list)
    row: int = 0
    units: list[str] = field(default_factory=list)
    notes: dict[str, str] = field(default_factory=dict)


def headings(grid: Grid, columns: list[int]) -> Headings:
    """Find the headings of ``columns``, the ones that hold numbers."""
    sheet, start, width = grid.sheet, grid.rows[0], grid.numbers.shape[1]
    notes = _notes(sheet, start)
    rows: dict[int, list[str]] = {}
    for row in range(start - 1, max(-1, start - 5), -1):
        cells = _heading_cells(grid, row)
        filled = sum(bool(cells[n]) for n in columns if n < len(cells))
        named = any(map(role, cells[:50]))
        if len(cells) == 2 and is_number(cells[1]) and len(cells[0].split()) > 2:
            continue  # a remark such as "Spin rate (Hz), 10000"
        if len(cells) > columns[-1] and (filled >= len(columns) - 1 or named) and any(cells):
            rows[row] = cells + [""] * (width - len(cells))
        elif row == start - 1 and len(cells) > 1 and all(map(role, cells)):
            raise InputError(
                f"{sheet.where(row)}: there are {len(cells)} headings for {columns[-1] + 1} "
                "columns. If commas are both separators and decimal marks, save with semicolons."
            )
    if not rows:
        above = axis_unit(sheet.rows[start - 1]) if start else None
        amount = start and re.search(r"(?<![-/\w])\d", sheet.rows[start - 1])
        return Headings(units=[above] * width if above and not amount else [], notes=notes)

    def merit(row: int) -> tuple[int, int]:
        cells = [rows[row][n] for n in columns[:50]]
        return len(set(cells) - {""}), len(set(map(role, cells)) - {None})

    best = max(rows, key=merit)
    if len(columns) > 1 and (last := rows.get(start - 1)):
        headed = any(
            role(cells[columns[0]]) == "axis" and (len(columns) > 2 or not is_number(cells[-1]))
            for cells in rows.values()
        )
        if headed and not role(last[columns[0]]) and all(is_number(last[n]) for n in columns[1:]):
            raise sheet.refusal(start - 1, columns[0])  # the first point, with a word for its x
    units = [" ".join(rows[row][n] for row in rows if row > best) for n in range(width)]
    return Headings(rows[best], best, units, notes)


def _heading_cells(grid: Grid, row: int) -> list[str]:
    """Split a row of headings so that its cells line up with the columns, if they can."""
    sheet, width = grid.sheet, grid.numbers.shape[1]
    text = re.sub(" {3,}", "  ", sheet.rows[row])
    if is_comment(text):
        if re.match(r'[\s"#]*\w[\w ]*[:=]', text[:200]):
            return []
        text = re.sub(r'^(\s*"?)#+ ?(?=\s*[^\s,;])', r"\1", text)  # as NumPy writes headings
    cells = split(text, sheet.separator, quoted=not sheet.excel)
    if sheet.separator == SPACES and len(cells) != width:
        for gap in (r"\s*\t\s*|\s{2,}", "[,;]", r"(?<!chemical)(?<!raman)\s+(?![(\[])"):
            if len(parts := re.split(gap, text.strip(), flags=re.IGNORECASE)) == width:
                return [part.strip() for part in parts]
    if len(cells) == width - 1 > 0 and sheet.rows[grid.rows[0]].startswith('"1"'):
        return ["", *cells]  # R gives its row names no heading
    return [] if sheet.separator == SPACES and len(cells) != width else cells


def _notes(sheet: Sheet, start: int) -> dict[str, str]:
    notes = {}
    for row in range(min(start, 200)):
        text = sheet.rows[row][:1000].strip()
        if text.startswith('"') or sheet.excel:
            text = " ".join(sheet.cells(row)[:20])
        note = re.match(r"#+ *(\w+(?: \w+)*) *[:=](.*)", text)
        if not note and axis_unit(text):
            note = re.match(r"(?i)(x ?units?|unit)\W(.*)", text)
        if note and (value := note[2].strip(" \t,;")):
            notes[re.sub(r"\W+", "_", note[1].lower())] = value
    return notes

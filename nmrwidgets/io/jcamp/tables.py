"""Turn the tables of a block (XYDATA, XYPOINTS, PEAK TABLE or NTUPLES) into scaled arrays."""

import re
from dataclasses import dataclass

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import MAX_ENTRIES, MAX_POINTS, MAX_SERIES_POINTS, check_limit
from nmrwidgets.io.jcamp.abscissa import Declared
from nmrwidgets.io.jcamp.blocks import Block, Records, as_number, as_text
from nmrwidgets.io.jcamp.decoding import decode_rows, decode_tuples

CURVE_LABELS = ("XYDATA", "XYPOINTS")
LIST_LABELS = ("PEAK TABLE", "PEAK ASSIGNMENTS")

_ROWS = re.compile(r"\(?(\w{1,9})\+\+\(?(\w{1,9})\.{2,3}\w{1,9}\)*")
_TUPLES = re.compile(r"\(([\w,]{2,20})(?:\.{2,3}[\w,]{2,20})?\)")
_FEWEST_IN_A_CURVE = 32
_STICKS = "this is a stick list (a peak table), not a continuous spectrum."


@dataclass(frozen=True)
class Table:
    """The numbers of a block, in the file's order and units.

    Attributes:
        y: One row for each spectrum or FID. A missing value is NaN.
        steps: The value of the variable that changes from row to row, if there is one.
    """

    x: Array
    y: Array
    unit: str
    steps: Array | None = None
    step_unit: str = ""


def read_table(block: Block) -> Table:
    """Decode and check all the data of ``block``."""
    if block.pages:
        return _Ntuples(block).read()
    label = next(label for label in CURVE_LABELS + LIST_LABELS if label in block)
    form, text = _split(block.raw(label))
    if label == "PEAK ASSIGNMENTS":
        raise block.error(_STICKS)
    first, last, step, x_factor, y_factor = (
        _stated(block, name, block.text(name))
        for name in ("FIRSTX", "LASTX", "DELTAX", "XFACTOR", "YFACTOR")
    )
    numbers = " ".join(block.text(name) for name in ("FIRSTX", "LASTX", "FIRSTY", "YFACTOR"))
    declared = Declared(
        points=_points(block, block.text("NPOINTS")),
        first=first,
        last=last,
        step=step,
        factor=x_factor or 1.0,
        decimal_comma="," in numbers,
    )
    if _ROWS.match(form):
        x, y = decode_rows(text, declared, block.file)
    elif match := _TUPLES.match(form):
        width = len(match[1].replace(",", ""))
        if width != 2 and label in LIST_LABELS:
            raise block.error(_STICKS)
        x, y = decode_tuples(text, max(width, 2), declared, block.file)[:2]
        x = x * declared.factor
        _refuse_sticks(block, x, labelled=label in LIST_LABELS)
    else:
        raise _unknown_form(block, form)
    return Table(x, _scaled(block, y, y_factor)[None], block.text("XUNITS"))


def is_stick_list(block: Block) -> bool:
    """Whether a block holds peak positions only. A table labelled so may yet be a curve."""
    if block.pages or any(label in block for label in CURVE_LABELS):
        return False
    try:
        with np.errstate(all="ignore"):
            read_table(block)
    except InputError as error:
        # A large table that is corrupt may have been the spectrum, and must not go unmentioned.
        return str(error).endswith(_STICKS) or len(block.raw("PEAK TABLE")) < 10_000
    return False


class _Ntuples:
    """An NTUPLES block: its header describes variables, and each page holds a table of them."""

    def __init__(self, block: Block) -> None:
        self.block = block
        self.symbols = [symbol.upper() for symbol in block.cells("SYMBOL")]
        self.columns = {
            label: block.cells(label)
            for label in ("VAR_NAME", "VAR_DIM", "UNITS", "FIRST", "LAST", "FACTOR")
        }

    def cell(self, label: str, symbol: str, page: Records | None = None) -> str:
        """Return an attribute of a variable. A page may state its own."""
        cells = page.cells(label) if page else []
        if len(cells) < len(self.symbols):
            cells = self.columns[label]
        index = self.symbols.index(symbol) if symbol in self.symbols else len(cells)
        return cells[index] if index < len(cells) else ""

    def number(self, label: str, symbol: str, page: Records | None = None) -> float | None:
        return _stated(self.block, label, self.cell(label, symbol, page))

    def is_imaginary(self, symbol: str) -> bool:
        name = self.cell("VAR_NAME", symbol).upper()
        return "IMAG" in name or (symbol == "I" and "R" in self.symbols)

    def read(self) -> Table:
        block = self.block
        check_limit(block.file, len(block.pages), MAX_ENTRIES, "pages")
        check_limit(block.file, len(self.symbols), 100, "variables")
        pages = [page for page in block.pages if "DATA TABLE" in page]
        variables = [self._variables(_split(page.raw("DATA TABLE"))[0]) for page in pages]
        imaginary = np.array([self.is_imaginary(names[1]) for names in variables], bool)
        real_pages = [page for page, skip in zip(pages, imaginary, strict=True) if not skip]
        step_symbol = block.pages[0].text("PAGE").partition("=")[0].strip().upper()
        self._check_pages(len(real_pages), int(imaginary.sum()), step_symbol)

        x = np.empty(0)
        rows: list[Array] = []
        for page, names in zip(pages, variables, strict=True):
            page_x, y = self._page(page, names, len(real_pages))
            if rows and not (x.shape == page_x.shape and np.allclose(x, page_x, 1e-9, 0)):
                raise block.error("its pages do not share one axis.")
            check_limit(block.file, len(y) * len(real_pages), MAX_SERIES_POINTS, "points")
            x = page_x
            rows.append(y)
        y = np.array(rows)
        if imaginary.any():
            y = y[~imaginary] + 1j * y[imaginary]
        steps = [as_number(page.text("PAGE").rpartition("=")[2]) for page in real_pages]
        step_unit = self.cell("UNITS", step_symbol)
        counted = None in steps or (step_symbol == "N" and not step_unit)
        unit = self.cell("UNITS", variables[0][0]) or block.text("XUNITS")
        return Table(x, y, unit, None if counted else np.array(steps), step_unit)

    def _variables(self, form: str) -> list[str]:
        if match := _ROWS.match(form):
            names = list(match.groups())
        elif match := _TUPLES.match(form):
            names = re.findall(r"[A-Z]\d*", match[1])
        if not match or len(names) < 2:
            raise _unknown_form(self.block, form)
        if unknown := [name for name in names[:2] if name not in self.symbols]:
            raise self.block.error(f"a table uses {unknown[0]}, which ##SYMBOL does not list.")
        return names

    def _check_pages(self, real: int, imaginary: int, step_symbol: str) -> None:
        block = self.block
        expected = imaginary or (
            "END NTUPLES" not in block and any(map(self.is_imaginary, self.symbols))
        )
        if not real or (expected and imaginary != real):
            raise block.error(
                f"there are {real} real and {imaginary} imaginary pages, "
                "so the file is cut short or corrupt."
            )
        stated = self.number("VAR_DIM", step_symbol)
        # Some programs count the real and imaginary pages together, others in pairs.
        if stated and real < stated != real + imaginary:
            raise block.error(
                f"the header declares {stated:g} pages but there are {real}, "
                "so the file is cut short or corrupt."
            )

    def _page(self, page: Records, names: list[str], rows: int) -> tuple[Array, Array]:
        block, (x_name, y_name) = self.block, names[:2]
        form, text = _split(page.raw("DATA TABLE"))
        declared = Declared(
            points=_points(block, page.text("NPOINTS") or self.cell("VAR_DIM", x_name)),
            first=self.number("FIRST", x_name),
            last=self.number("LAST", x_name),
            factor=self.number("FACTOR", x_name) or 1.0,
        )
        check_limit(block.file, (declared.points or 0) * rows, MAX_SERIES_POINTS, "points")
        if _ROWS.match(form):
            x, y = decode_rows(text, declared, block.file)
        else:
            x, y = decode_tuples(text, len(names), declared, block.file)[:2]
            x = x * declared.factor
            _refuse_sticks(block, x, labelled="PEAK" in form)
        return x, _scaled(block, y, self.number("FACTOR", y_name, page))


def _split(value: bytes) -> tuple[str, bytes]:
    """Return the list of variables that heads a table, without blanks, and the numbers."""
    head, _, text = value.lstrip().partition(b"\n")
    return "".join(as_text(head[:200]).upper().split()), text


def _stated(block: Block, label: str, text: str) -> float | None:
    """Return a number that the data depend on: it may be left out, but not garbled."""
    number = as_number(text.partition("\n")[0])
    if number is None and text not in ("", "?"):
        raise block.error(f"##{label} should be a number, not {text[:30]!r}.")
    return number


def _points(block: Block, text: str) -> int | None:
    points = _stated(block, "NPOINTS", text)
    if points is None:
        return None
    if points < 1 or points % 1:
        raise block.error(f"the header declares {points:g} points.")
    check_limit(block.file, int(points), MAX_POINTS, "declared points")
    return int(points)


def _scaled(block: Block, y: Array, factor: float | None) -> Array:
    if factor == 0 and y.any():
        raise block.error("the factor that scales the intensities is zero.")
    return y * (factor or 1.0)


def _refuse_sticks(block: Block, x: Array, *, labelled: bool) -> None:
    """Let through a curve that is labelled a peak table: its points are many and regular."""
    kind = block.word("DATA TYPE")
    if "MASS" in kind and "CONTINUOUS" not in kind:
        raise block.error(_STICKS)
    gaps = np.abs(np.diff(x))
    regular = (gaps[1:] < 1.5 * gaps[:-1]) & (gaps[:-1] < 1.5 * gaps[1:])
    if labelled and (len(x) < _FEWEST_IN_A_CURVE or regular.mean() < 0.95):
        raise block.error(_STICKS)


def _unknown_form(block: Block, form: str) -> InputError:
    return block.error(f"a table is headed {form[:30]!r}, which is no form of JCAMP-DX data.")

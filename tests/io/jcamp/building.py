"""Write JCAMP-DX one character at a time, from the standard, with no code of the package."""

from itertools import groupby, pairwise

import numpy as np

FORMS = ("AFFN", "PAC", "SQZ", "SQZDUP", "DIF", "DIFDUP")


def _lettered(value, positive, negative):
    digits = str(abs(value))
    return (negative if value < 0 else positive)[int(digits[0])] + digits[1:]


def sqz(value):
    return _lettered(value, "@ABCDEFGHI", "@abcdefghi")


def dif(value):
    return _lettered(value, "%JKLMNOPQR", "%jklmnopqr")


def dup(words):
    for word, run in groupby(words):
        count = len(list(run))
        yield word + (_lettered(count, " STUVWXYZs", "") if count > 1 else "")


def rows(y, form="DIFDUP", each=10, x=None):
    """Return the lines of an (X++(Y..Y)) table of integers."""
    y = [int(value) for value in y]
    x = range(len(y)) if x is None else x
    lines = []
    for start in range(0, len(y), each):
        part = y[start : start + each + form.startswith("DIF")]
        if form.startswith("DIF"):
            words = [sqz(part[0]), *(dif(b - a) for a, b in pairwise(part))]
        else:
            words = [{"AFF": f" {v}", "PAC": f"{v:+}", "SQZ": sqz(v)}[form[:3]] for v in part]
        lines.append(f"{x[start]}" + "".join(dup(words) if form.endswith("DUP") else words))
    if form.startswith("DIF") and len(part) > 1:
        lines.append(f"{x[-1]}{sqz(y[-1])}")
    return lines


def records(header):
    return [f"##{label}= {value}" for label, value in header.items() if value is not None]


def block(lines, points, header=None, table="XYDATA= (X++(Y..Y))"):
    """Return a file whose axis runs from 0 to ``points - 1``, unless ``header`` says otherwise."""
    header = {
        "TITLE": "sample",
        "JCAMP-DX": "5.01",
        "DATA TYPE": "INFRARED SPECTRUM",
        "XUNITS": "1/CM",
        "FIRSTX": 0,
        "LASTX": points - 1,
        "NPOINTS": points,
    } | (header or {})
    return "\n".join([*records(header), f"##{table}", *lines, "##END=", ""])


def spectrum(y, form="DIFDUP", header=None, each=10):
    return block(rows(y, form, each), len(y), header)


def link(*blocks):
    head = f"##TITLE= all\n##JCAMP-DX= 5.01\n##DATA TYPE= LINK\n##BLOCKS= {len(blocks)}\n"
    return head + "".join(blocks) + "##END=\n"


def ntuples(y, first, last, *, fid, header=None, steps=None, step_unit="SECONDS"):
    """Return complex NMR data at 100 MHz, one pair of pages for each row of ``y``."""
    y = np.atleast_2d(y)
    points = y.shape[1]
    kind = "NMR FID" if fid else "NMR SPECTRUM"
    head = {
        "TITLE": "sample",
        "JCAMP-DX": "6.0",
        "DATA TYPE": kind if steps is None else f"nD {kind}",
        ".OBSERVE FREQUENCY": 100,
        ".OBSERVE NUCLEUS": "^1H",
    } | (header or {})
    variables = {
        "NTUPLES": kind,
        "VAR_NAME": "AXIS, DATA/REAL, DATA/IMAG, STEP",
        "SYMBOL": "X, R, I, " + ("N" if steps is None else "T1"),
        "VAR_DIM": f"{points}, {points}, {points}, {2 if steps is None else len(y)}",
        "UNITS": f"{'SECONDS' if fid else 'HZ'}, , , {'' if steps is None else step_unit}",
        "FIRST": f"{first}, , ,",
        "LAST": f"{last}, , ,",
        "FACTOR": f"{(last - first) / (points - 1)}, 1E-6, 2E-6, 1",
    }
    lines = records(head) + records(variables)
    marks = [round(first / (last - first) * (points - 1)) + at for at in range(points)]
    for index, row in enumerate(y):
        for number, (s, part) in enumerate((("R", row.real / 1e-6), ("I", row.imag / 2e-6)), 1):
            page = f"N={number}" if steps is None else f"T1={steps[index]}"
            lines += [f"##PAGE= {page}", f"##DATA TABLE= (X++({s}..{s})), XYDATA"]
            lines += rows(np.rint(part), x=marks)
    return "\n".join([*lines, f"##END NTUPLES= {kind}", "##END=", ""])


def decay(hertz=200.0, points=1024, sweep=1000.0):
    """Return the FID of a line above the carrier, as Bruker stores it."""
    time = np.arange(points) / sweep
    return np.exp(2j * np.pi * hertz * time - 10 * time)


def fid_file(data, header=None, **options):
    return ntuples(data, 0, (np.shape(data)[-1] - 1) / 1000, fid=True, header=header, **options)


def tallest(data):
    return data.x[np.argmax(data.y.real)]

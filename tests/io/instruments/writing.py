"""Instruments' files, written from their layouts. Each holds LINES, whose spectrum is known."""

import struct

import numpy as np

from tests.processing.simulate import filtered, lorentzians, signal

SWEEP, MHZ, CENTRE, POINTS = 2000.0, 100.0, 4.0, 1000
LINES = [(400.0, 2e5, 8.0, 0), (-250.0, 1e5, 12.0, 0)]


def fid(delay=0.0):
    return filtered(LINES, POINTS, SWEEP, delay) if delay else signal(LINES, POINTS, SWEEP)


def truth(x, broadening=0.0):
    return lorentzians(x, LINES, SWEEP, MHZ, CENTRE, broadening)


def axis(size):
    return CENTRE + SWEEP / MHZ * (0.5 - np.arange(size) / size)


def assert_lines(data, factors=1.0, broadening=0.0, tolerance=0.015):
    """Check place, height, phase and the sign of the imaginary part."""
    expected = np.multiply.outer(factors, truth(data.x, broadening))
    middle = np.abs(data.x - CENTRE) < 7
    assert data.y.shape == expected.shape
    assert np.abs(data.y - expected)[..., middle].max() < tolerance * np.abs(expected).max()


def _parameters(path, values):
    lines = [f"##${name}= {value}" for name, value in values.items() if value is not None]
    path.write_text("\n".join(["##TITLE= Parameter file", "$$ a comment", *lines, "##END=", ""]))


def _bruker_numbers(values, order, kind, exponent):
    scaled = np.asarray(values) / 2.0**exponent
    layout = "<>"[order] + ("f8" if kind == 2 else "i4")
    return (scaled if kind == 2 else scaled.round()).astype(layout).tobytes()


def bruker(top, factors=None, delay=67.98, padded=True, data=None, acqu2s=None, **changes):
    """Write the raw part of an experiment; with `factors`, a series."""
    top.mkdir(parents=True)
    acqus = {
        "AQ_mod": 3,
        "BF1": MHZ,
        "BYTORDA": 0,
        "D": "(0..3)\n0 2.5\n0 0",
        "DTYPA": 0,
        "GRPDLY": delay,
        "NC": -3,
        "NS": 16,
        "NUC1": "<13C>",
        "P": "(0..15)\n" + "0 " * 15 + "2000",
        "PULPROG": "<zg>",
        "RG": 101,
        "SFO1": MHZ * (1 + CENTRE / 1e6),
        "SW_h": SWEEP,
        "TD": 2 * POINTS,
    } | changes
    _parameters(top / "acqus", acqus)
    points = (fid(delay) * np.exp(-1j * np.pi * delay) if data is None else data).conj()
    content = b""
    for factor in [1] if factors is None else factors:
        row = (factor * points).view(float)
        content += _bruker_numbers(row, acqus["BYTORDA"], acqus["DTYPA"], acqus["NC"])
        content += bytes(-len(content) % 1024 if padded else 0)
    (top / ("fid" if factors is None else "ser")).write_bytes(content)
    if factors is not None:
        _parameters(top / "acqu2s", {"TD": len(factors), "FnMODE": 1} | (acqu2s or {}))
    return top


def pdata(top, number=1, factors=None, tile=(4, 256), proc2s=None, **changes):
    """Write a processing; with `factors`, as 2rr and 2ii in submatrices of the shape `tile`."""
    folder = top / "pdata" / str(number)
    folder.mkdir(parents=True)
    procs = {
        "BYTORDP": 0,
        "DTYPP": 0,
        "FT_mod": 6,
        "LB": 2,
        "NC_proc": -2,
        "OFFSET": axis(2)[0],
        "PHC0": 0,
        "PHC1": 0,
        "SF": MHZ,
        "SI": 2048,
        "SW_p": SWEEP,
        "WDW": 1,
        "XDIM": tile[1],
    } | changes
    _parameters(folder / "procs", procs)
    y, names = truth(axis(2048), 2), ("1r", "1i")
    if factors is not None:
        _parameters(folder / "proc2s", {"SI": 8, "XDIM": tile[0], "FT_mod": 0} | (proc2s or {}))
        y, names = _tiles(np.outer([*factors, *[0] * (8 - len(factors))], y), tile), ("2rr", "2ii")
    for name, part in zip(names, (y.real, y.imag), strict=True):
        numbers = _bruker_numbers(part, procs["BYTORDP"], procs["DTYPP"], procs["NC_proc"])
        (folder / name).write_bytes(numbers)
    return folder


def _tiles(table, tile):
    return table.reshape(-1, tile[0], table.shape[1] // tile[1], tile[1]).swapaxes(1, 2).ravel()


def varian(folder, factors=(1,), kind=">f4", scale=0, traces=1, data=None, **changes):
    """Write an experiment. A parameter is a value, or (subtype, active, values)."""
    folder.mkdir()
    values = {
        "np": 2 * POINTS,
        "sw": SWEEP,
        "sfrq": MHZ * (1 + CENTRE / 1e6),
        "rfl": SWEEP / 2 - CENTRE * MHZ + 726,
        "rfp": 726,
        "tn": "C13",
        "ct": 8,
        "nt": 64,
        "arraydim": len(factors),
    } | changes
    text = ""
    for name, value in values.items():
        subtype, active, items = value if isinstance(value, tuple) else (1, 1, [value])
        basic = 2 if isinstance(items[0], str) else 1
        listed = " ".join(f'"{item}"' if basic == 2 else str(item) for item in items)
        text += f"{name} {subtype} {basic} 1e9 -1e9 0 2 1 0 {active} 64\n{len(items)} {listed}\n0\n"
    (folder / "procpar").write_bytes(text.encode("latin-1"))
    rows = np.outer(factors, fid() if data is None else data).view(float) / 2.0**scale
    rows = (rows if kind == ">f4" else rows.round()).astype(kind)
    status, trace = {">f4": 9, ">i4": 5, ">i2": 1}[kind], rows[0].nbytes
    sizes = len(rows) // traces, traces, 2 * POINTS, rows.itemsize, trace, traces * trace + 28
    content = struct.pack(">6l2hl", *sizes, 0, status, 1)
    for index, block in enumerate(rows.reshape(-1, traces * 2 * POINTS)):
        content += struct.pack(">4hl4f", scale, status, index + 1, 0, 8, 0, 0, 0, 0)
        content += block.tobytes()
    (folder / "fid").write_bytes(content)
    return folder


def prospa(path, rows, x=None, version=b"1.1V"):
    rows = np.atleast_2d(rows)
    dimensions = [rows.shape[1], len(rows), 1] + [1] * (version == b"1.1V")
    head = (
        b"SORPATAD" + version + np.array([501 if x is None else 504, *dimensions], "<i4").tobytes()
    )
    before = b"" if x is None else x.astype("<f4").tobytes()
    path.write_bytes(head + before + rows.astype("<c8").tobytes())


def magritek(folder, **changes):
    """Write acqu.par alone."""
    folder.mkdir()
    values = {
        "b1Freq": f"{MHZ}d",
        "bandwidth": SWEEP / 1000,
        "lowestFrequency": CENTRE * MHZ - SWEEP / 2,
        "nrPnts": POINTS,
        "nrScans": 4,
        "rxChannel": '"19F"',
        "Sample": '"a = b"',
    } | changes
    (folder / "acqu.par").write_text("".join(f"{k:20} = {v}\r\n" for k, v in values.items()) + "\n")
    return folder


def jeol(path, order="<", kind="f8", spectrum=None, delays=None, factors=(1,), second_axis=1):
    """Write a FID with a two-stage filter, or `spectrum`; with `delays`, a series."""
    data = fid(14 / 2 / 8 + 72 / 2 / 2) if spectrum is None else spectrum
    count, two_d = len(data), delays is not None
    first = 0 if spectrum is None else 3
    table = np.zeros((32 if two_d else 1, -(-(first + count) // 32) * 32), complex)
    table[: len(factors), first : first + count] = np.outer(factors, data)
    body = _tiles(table, (32, 32)) if two_d else table.ravel()
    records = b""
    for name, value, prefix in [
        ("X_DOMAIN", "Fluorine19", 0),
        ("digital_filter", "TRUE", 0),
        ("orders", "2 15 73", 0),
        ("factors", "4  2", 0),
        ("contact_time", 2.0, 1),
        ("relaxation_delay", 0.02, 15),
        ("SCANS", 32, 0),
    ]:
        code = [str, int, float].index(type(value))
        packed = struct.pack(order + " id"[code], value) if code else value.encode().ljust(16)
        label = name.encode().ljust(28)
        records += struct.pack(order + "4xhB9x16si28s", 0, prefix << 4 | 1, packed, code, label)
    listed = np.array(delays if two_d else [], ">f8").tobytes()
    ends = (0, (count - 1) / SWEEP) if spectrum is None else axis(count)[[0, -1]]
    head = bytearray(1360)
    for offset, layout, *values in [
        (0, "8sBBHB", b"JEOL.NMR", order == "<", 1, 2, 1 + two_d),
        (14, "B", (kind == "f4") << 6 | 1 + two_d),
        (24, "BB", 3, second_axis * two_d),
        (32, "4B", 1, 28 if spectrum is None else 26, 0x11, 28),  # the delays are in ms
        (48, "124s", "試料".encode("shift_jis")),
        (172, "B", 3 * two_d),
        (176, "2I", table.shape[1], len(table)),
        (208, "I", first),
        (240, "2I", first + count - 1, len(factors) - 1),
        (272, "2d", ends[0], delays[0] if two_d else 0),
        (336, "2d", ends[1], delays[-1] if two_d else 0),
        (1064, "d", MHZ),
        (1128, "d", CENTRE * MHZ / SWEEP),
        (1212, "2I", 1360, 16 + len(records)),
        (1224, "I", 1376 + len(records)),
        (1256, "I", len(listed)),
        (1284, "I", 1376 + len(records) + len(listed)),
    ]:
        struct.pack_into(">" + layout, head, offset, *values)
    numbers = np.concatenate([body.real, body.imag]).astype(order + kind).tobytes()
    path.write_bytes(bytes(head) + bytes(16) + records + listed + numbers)
    return path

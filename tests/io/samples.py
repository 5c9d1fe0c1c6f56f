"""Small files for the tests of tables and of the front door."""

import io
import zipfile

import numpy as np
import openpyxl

X = np.round(np.linspace(10, -2.6, 64), 4)
Y = np.round(2e4 / (0.4 - 1j * (X - 4)) + 3e3 / (0.3 - 1j * (X - 7)) - 900, 2)
B_VALUES = np.array([1e7, 2.5e8, 6e8, 1.5e9])
DECAYS = np.round(np.exp(-1e-9 * B_VALUES)[:, None] * Y.real, 3)

HEADINGS = [("ppm", "real", "imaginary")]
POINTS = np.column_stack([X, Y.real, Y.imag]).tolist()
COLUMNS = np.column_stack([X, DECAYS.T]).tolist()
PARAMETERS = '"OFFSET","SW_p","SF","GRPDLY"\n{},150000,500,76\n'


def as_text(rows, separator=","):
    return "".join(separator.join(map(str, row)) + "\n" for row in rows)


SPECTRUM = as_text(HEADINGS + POINTS)


def save(path, content):
    """Write bytes, text, or rows as CSV."""
    content = content if isinstance(content, str | bytes) else as_text(content)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def workbook(**sheets):
    book = openpyxl.Workbook()
    book.remove(book.active)
    for title, rows in sheets.items():
        sheet = book.create_sheet(title)
        for row in rows:
            sheet.append(list(row))
    book.save(content := io.BytesIO())
    return content.getvalue()


def zipped(members):
    with zipfile.ZipFile(content := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, member in members.items():
            archive.writestr(name, member)
    return content.getvalue()


def intensities(y=Y):
    return '"intensity"\n' + "".join(f"{value.real}{value.imag:+}i\n" for value in y)


def bruker_files(prefix="", *, height=1000, processings=(1,)):
    """A processed Bruker experiment whose first point is ``height`` times the processing."""
    head = "##TITLE= Parameter file\n##JCAMPDX= 5.0\n##DATATYPE= Parameter Values\n"
    acqus = {"NUC1": "<1H>", "NS": 8, "SFO1": 400.002, "BF1": 400, "SW_h": 4000, "TD": 128}
    procs = {
        "SI": 64,
        "SF": 400,
        "SW_p": 4000,
        "OFFSET": 10,
        "BYTORDP": 0,
        "DTYPP": 0,
        "NC_proc": 0,
    }

    def listed(values):
        return head + "".join(f"##${key}= {value}\n" for key, value in values.items()) + "##END=\n"

    files = {f"{prefix}acqus": listed(acqus), f"{prefix}pulseprogram": "; zg\n1 ze\n2 d1\n"}
    for number in processings:
        folder = f"{prefix}pdata/{number}/"
        files[folder + "procs"] = listed(procs)
        files[folder + "1r"] = (number * height - np.arange(64)).astype("<i4").tobytes()
        files[folder + "title"] = "Batch 7\n"
        files[folder + "integrals.txt"] = "1 8.2 7.9 1.0\n2 7.7 7.4 1.1\n3 2.4 2.1 3.0\n"
    return files


def save_all(folder, files):
    for name, content in files.items():
        save(folder / name, content)
    return folder

"""Files past the limits are refused by a process that has too little memory to read them."""

import json
import struct
import subprocess
import sys
import zipfile

import pytest

import nmrwidgets as nw
from nmrwidgets.core import limits
from tests.io.samples import SPECTRUM, save, save_all, workbook, zipped

CAPPED = """
import json, resource, sys
import nmrwidgets as nw
from nmrwidgets.io import bruker, csv_pair, jcamp, jeol, magritek, reading, tables, varian
import openpyxl

with open("/proc/self/statm") as file:
    cap = int(file.read().split()[0]) * resource.getpagesize() + 32 * 2**20
resource.setrlimit(resource.RLIMIT_AS, (cap, cap))
resource.setrlimit(resource.RLIMIT_FSIZE, (2**20, 2**20))
messages = []
for path in sys.argv[1:]:
    try:
        messages.append(repr(nw.read(path)))
    except nw.InputError as error:
        messages.append(str(error))
print(json.dumps(messages))
"""


def declaring(content, size):
    """Make each member of a zip declare ``size`` unpacked bytes."""
    head, *members = content.split(b"PK\1\2")
    return b"PK\1\2".join([head, *(m[:20] + struct.pack("<I", size) + m[24:] for m in members)])


def oversized_files(folder):
    """Make a file past each limit. Return each with the limit that it should be refused for."""
    with save(folder / "large.csv", SPECTRUM).open("r+b") as file:
        file.truncate(limits.MAX_FILE_BYTES + 1)
    with zipfile.ZipFile(folder / "many.zip", "w") as archive:
        for number in range(limits.MAX_ENTRIES + 1):
            archive.writestr(zipfile.ZipInfo(str(number)), b"")
    five = zipped({f"{number}.csv": SPECTRUM for number in range(5)})
    totxt = f"# LEFT = 9 ppm. RIGHT = 0 ppm.\n# SIZE = {limits.MAX_POINTS + 1}\n1\n2\n"
    contents = {
        "member.zip": (declaring(five, limits.MAX_FILE_BYTES + 1), limits.MAX_FILE_BYTES),
        "total.zip": (declaring(five, limits.MAX_FILE_BYTES), limits.MAX_UNPACKED_BYTES),
        "book.xlsx": (declaring(workbook(a=[(1, 2)]), 2**31), limits.MAX_FILE_BYTES),
        "long.csv": (b"1,2\n" * (limits.MAX_POINTS + 2000), limits.MAX_POINTS),
        "totxt.txt": (totxt, limits.MAX_POINTS),
    }
    files = {save(folder / name, content): limit for name, (content, limit) in contents.items()}
    return files | {
        folder / "large.csv": limits.MAX_FILE_BYTES,
        folder / "many.zip": limits.MAX_ENTRIES,
    }


@pytest.mark.skipif(sys.platform != "linux", reason="only Linux enforces a cap on memory")
def test_refusals_under_a_memory_cap(tmp_path):
    files = oversized_files(tmp_path)
    paths = [*files, save(tmp_path / "fine.zip", zipped({"a.csv": SPECTRUM}))]
    run = subprocess.run([sys.executable, "-c", CAPPED, *paths], capture_output=True, check=True)
    *messages, fine = json.loads(run.stdout)
    assert "64 complex points" in fine
    for (path, limit), message in zip(files.items(), messages, strict=True):
        assert message.startswith(path.name)
        assert f"the limit of {limit:,}" in message
        path.unlink()


@pytest.mark.parametrize(
    ("limit", "value", "what"),
    [
        ("MAX_ENTRIES", 2, "files and folders"),
        ("MAX_SERIES_POINTS", 200, "points"),
        ("MAX_UNPACKED_BYTES", 3 * len(SPECTRUM), "unpacked bytes"),
    ],
)
def test_limits_hold_for_a_whole_folder(tmp_path, monkeypatch, limit, value, what):
    save_all(tmp_path, {f"{number}.zip": zipped({"a.csv": SPECTRUM}) for number in range(4)})
    monkeypatch.setattr(limits, limit, value)
    with pytest.raises(nw.InputError, match=f"{what} is more than the limit"):
        nw.read_series(tmp_path)


def test_a_member_cannot_outgrow_its_declared_size(tmp_path):
    content = declaring(zipped({"a.csv": SPECTRUM * 1000}), len(SPECTRUM))
    with pytest.raises(nw.InputError, match=r"a.csv: it is damaged"):
        nw.read(save(tmp_path / "a.zip", content))

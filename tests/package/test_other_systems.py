"""What Windows does differently, imitated here."""

import io
import sys
from pathlib import Path

import pytest

import nmrwidgets as nw
from nmrwidgets import cli
from nmrwidgets.core import atomic


def test_help_in_a_legacy_encoding(monkeypatch):
    monkeypatch.setattr(sys, "stdout", io.TextIOWrapper(io.BytesIO(), encoding="cp1252"))
    with pytest.raises(SystemExit, match="0"):
        cli.main(["species", "--help"])
    sys.stdout.seek(0)
    assert "--little-delta" in sys.stdout.read()


def test_wildcards_that_the_shell_left(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    Path("day [1]").mkdir()
    for name in ("lot7", "lot8"):
        nw.write(nw.examples.multiplets()[0], f"day [1]/{name}.csv")
    monkeypatch.setattr(cli, "_WINDOWS", True)
    words = ["lineshape", "day [1]/lot?.csv", "--peak", "which?=3.15"]
    monkeypatch.setattr(sys, "argv", ["nmrwidgets", *words])
    assert cli.main() == 0
    printed = capsys.readouterr().out
    assert all(word in printed for word in ("lot7", "lot8", "which?"))


@pytest.mark.parametrize(("refusals", "left"), [(2, b"new"), (3, b"old")])
def test_a_file_that_another_program_has_open(refusals, left, tmp_path, monkeypatch):
    errors, replace = [PermissionError(13, "Access is denied")] * refusals, Path.replace

    def held(path, target):
        if errors:
            raise errors.pop()
        return replace(path, target)

    monkeypatch.setattr(Path, "replace", held)
    monkeypatch.setattr(atomic, "_PAUSES", (0, 0))
    (tmp_path / "a.csv").write_bytes(b"old")
    if left == b"old":
        with pytest.raises(nw.InputError, match=r"a\.csv.*Access is denied"):
            atomic.write_atomically(tmp_path / "a.csv", b"new")
    else:
        atomic.write_atomically(tmp_path / "a.csv", b"new")
    assert [path.read_bytes() for path in tmp_path.iterdir()] == [left]

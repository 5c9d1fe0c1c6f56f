import errno
from pathlib import Path

from nmrwidgets.cli import main

FOLDER = Path(__file__).parents[2] / "notebooks"


def contents(folder):
    return {path.name: path.read_bytes() for path in folder.glob("[!.]*") if path.is_file()}


def test_it_copies_everything_and_keeps_a_students_work(tmp_path, capsys):
    folder = tmp_path / "Übung 1" / "nmr"
    assert main(["workshop", str(folder)]) == 0
    assert contents(folder) == contents(FOLDER)
    (folder / "2-templates.ipynb").write_bytes(b"my answers")
    (folder / "3-references.ipynb").rename(folder / "spoilt.ipynb")
    (folder / "samples.py").write_bytes(b"")
    before = contents(folder)
    assert main(["workshop", str(folder)]) == 0
    assert contents(folder) == before | {"3-references.ipynb": before["spoilt.ipynb"]}
    assert "Copied 1 of" in capsys.readouterr().out


def test_a_file_in_place_of_the_folder(tmp_path, capsys):
    (tmp_path / "notes").write_bytes(b"mine")
    assert main(["workshop", str(tmp_path / "notes")]) == 2
    assert "notes: the workshop cannot be copied there (a file" in capsys.readouterr().err
    assert contents(tmp_path) == {"notes": b"mine"}


def test_a_full_disk_leaves_no_cut_file(tmp_path, monkeypatch, capsys):
    real = Path.open

    def full(content):
        raise OSError(errno.ENOSPC, "No space left on device")

    def opened(path, mode="r", *arguments, **options):
        file = real(path, mode, *arguments, **options)
        if mode == "xb":
            file.write = full
        return file

    monkeypatch.setattr(Path, "open", opened)
    assert main(["workshop", str(tmp_path)]) == 2
    assert "No space left" in capsys.readouterr().err
    assert contents(tmp_path) == {}

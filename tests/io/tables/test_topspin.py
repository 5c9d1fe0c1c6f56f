import numpy as np
import pytest

import nmrwidgets as nw
from tests.io.samples import DECAYS, X, Y, save

TOP = "# File created = Monday, May 6, 2024 2:44:20 PM CEST\n# Spectral Region:\n"
TOTXT = TOP + "# LEFT = 10.0 ppm. RIGHT = -2.6 ppm.\n#\n# SIZE = 64 ( = number of points)\n#\n"
ROWS = TOP + (
    "# F1LEFT = 0.0 s. F1RIGHT = 0.005 s.\n# F2LEFT = 10.0 ppm. F2RIGHT = -2.6 ppm.\n#\n"
    "# NROWS = 4 ( = number of points along the F1 axis)\n"
    "# NCOLS = 64 ( = number of points along the F2 axis)\n"
)
ROWS += "".join(f"# row = {n}\n" + "".join(f"{v}\n" for v in y) for n, y in enumerate(DECAYS))
REAL = "".join(f"{value}\n" for value in Y.real)


@pytest.mark.parametrize(
    ("body", "y"), [(REAL, Y.real), ("".join(f"{v.real}{v.imag:+}i\n" for v in Y), Y)], ids="rc"
)
def test_totxt(tmp_path, body, y):
    spectrum = nw.read(save(tmp_path / "a.txt", TOTXT + body))
    np.testing.assert_allclose(spectrum.x, X, atol=1e-12)
    np.testing.assert_array_equal(spectrum.y, y)


def test_totxt_of_a_series(tmp_path):
    np.testing.assert_array_equal(nw.read_series(save(tmp_path / "a.txt", ROWS)).y, DECAYS)


@pytest.mark.parametrize(
    ("content", "cause"),
    [
        (TOTXT + REAL.split("\n", 1)[1], "declares 64 points but holds 63"),
        (TOTXT.replace("= 64", "= 99999999999") + REAL, "more than the limit"),
        (TOTXT.replace("ppm", "s") + REAL, "not the FID"),
        (TOTXT.replace("SIZE", "") + REAL, "incomplete"),
        (ROWS.replace(" s.", " ppm."), "true 2D"),
    ],
    ids=range(5),
)
def test_totxt_refusals(tmp_path, content, cause):
    with pytest.raises(nw.InputError, match=cause):
        nw.read_series(save(tmp_path / "a.txt", content))


def converted(x, y):
    rows = enumerate(zip(x, y, strict=True), 1)
    return "".join(
        f"{n}, {value:.0f} , {400.13 * ppm:.3f}, {ppm:.4f}\n" for n, (ppm, value) in rows
    )


@pytest.mark.parametrize("title", ["", "Batch 7, in CDCl3\n", "12345\n"])
def test_convbin2asc_with_points_closer_than_its_decimals(tmp_path, title):
    x = np.linspace(2, 1.997, 64)
    spectrum = nw.read(save(tmp_path / "ascii-spec.txt", title + converted(x, Y.real)))
    np.testing.assert_allclose(spectrum.x, x, atol=1e-5)
    np.testing.assert_array_equal(spectrum.y, Y.real.round())
    assert spectrum.frequency_mhz == pytest.approx(400.13, abs=0.01)


def test_convbin2asc_with_the_imaginary_part(tmp_path):
    real = converted(X, Y.real)
    spectrum = nw.read(save(tmp_path / "a.txt", real + converted(X, Y.imag)))
    np.testing.assert_array_equal(spectrum.y, Y.round())
    with pytest.raises(nw.InputError, match="imaginary part is cut short"):
        nw.read(save(tmp_path / "a.txt", real + converted(X[:20], Y.imag[:20])))

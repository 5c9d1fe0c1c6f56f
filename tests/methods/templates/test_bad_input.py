from dataclasses import replace

import numpy as np
import pytest

import nmrwidgets as nw
from tests.simulate import blend

MIXTURE, (GLASS, FORM) = blend([0.9, 0.1], noise=1e-3)


@pytest.mark.parametrize(
    ("mixture", "templates", "message"),
    [
        (replace(MIXTURE, x=MIXTURE.x + 500), [GLASS, FORM], "do not overlap: blend covers 700"),
        (replace(MIXTURE, nucleus="F19"), [GLASS, FORM], "different nuclei: blend has 19F"),
        (MIXTURE, [GLASS, replace(FORM, unit="Hz")], "different axis units.*form 1 has Hz"),
        (MIXTURE, [GLASS, replace(GLASS, y=3 * GLASS.y)], r"glass \(2\) is identical to glass"),
        (MIXTURE, [GLASS, FORM, replace(FORM, y=FORM.y + GLASS.y)], "is a combination of"),
        (MIXTURE, [GLASS, replace(FORM, y=-FORM.y)], "form 1 has no positive area"),
        (replace(MIXTURE, y=0 * MIXTURE.y), [GLASS, FORM], "blend has no signal"),
        (MIXTURE, [GLASS, replace(FORM, y=0 * FORM.y)], "form 1 has no signal"),
        (MIXTURE, [GLASS], "at least two templates"),
        (MIXTURE, GLASS, "at least two templates"),
        ("tablet.csv", [GLASS, FORM], "must be a Spectrum, not str"),
    ],
)
def test_unusable_spectra(mixture, templates, message):
    with pytest.raises(nw.InputError, match=message):
        nw.fit_templates(mixture, templates)


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"ppm_range": (300, 400)}, "range 400 to 300 ppm is empty"),
        ({"ppm_range": (50, 50)}, "is empty"),
        ({"ppm_range": (50, 50.2)}, "holds only"),
        ({"ppm_range": (1, 2, 3)}, "pair of numbers"),
        ({"mode": "best"}, "mode must be one of"),
        ({"start": {"ph2": 1}}, "no parameter 'ph2'"),
        ({"fixed": {"shift:form 1": 1}}, "last template is the reference"),
        ({"start": {"ph0": np.nan}}, "finite number"),
        ({"start": {"fraction:glass": 95}}, "outside its bounds of 0 to 1"),
        ({"bounds": {"ph0": (10, -10)}}, "reversed"),
        ({"fixed": {"fraction:glass": 0.7, "fraction:form 1": 0.7}}, "sum to 100 %"),
        ({"fixed": {"offset": 1}}, "needs a free scale"),
        ({"line_broadening": -5}, "at least 0"),
        ({"line_broadening": {"other": 5}}, "'other'"),
        ({"zero_fill": 1e9}, "more than the limit"),
    ],
)
def test_unusable_options(options, message):
    with pytest.raises(nw.InputError, match=message):
        nw.fit_templates(MIXTURE, [GLASS, FORM], **options)


def test_broadening_needs_the_frequency():
    with pytest.raises(nw.InputError, match=r"blend: .*spectrometer frequency"):
        nw.fit_templates(replace(MIXTURE, frequency_mhz=None), [GLASS, FORM], line_broadening=10)


@pytest.mark.parametrize(
    ("mixture", "templates", "message"),
    [
        (MIXTURE, [GLASS, replace(GLASS, y=GLASS.y + 1e-3 * FORM.y)], "too alike"),
        (MIXTURE, [GLASS, replace(FORM, y=FORM.y * np.exp(1j))], "may be misphased"),
        (
            nw.Spectrum(*(np.delete(v, range(1400, 1500)) for v in (MIXTURE.x, MIXTURE.y))),
            [GLASS, FORM],
            "no points between",
        ),
        (GLASS, [GLASS, FORM], "same spectrum as the template glass"),
        (replace(MIXTURE, frequency_mhz=150), [GLASS, FORM], "different spectrometer frequencies"),
    ],
)
def test_doubtful_spectra(mixture, templates, message):
    assert any(message in warning for warning in nw.fit_templates(mixture, templates).warnings)


@pytest.mark.parametrize("free_scale", [False, True])
@pytest.mark.parametrize("seed", range(6))
def test_noise_alone_never_gives_a_confident_answer(seed, free_scale):
    noise = np.random.default_rng(seed).normal(size=(len(MIXTURE), 2)) @ [1, 1j * (seed % 2)]
    try:
        messages = nw.fit_templates(
            replace(MIXTURE, y=noise), [GLASS, FORM], free_scale=free_scale
        ).warnings
    except nw.InputError as error:
        messages = [str(error)]
    assert any("explain" in message or "no positive signal" in message for message in messages)

"""Parameter logs as the Shiny app of Prostko et al. writes them, and its model in plain NumPy."""

import numpy as np

FULL, PROPORTION, EXPLICIT = (
    "proportion and pre-processing parameters",
    "only proportion",
    "none, explicit proportion",
)
GROUP_DELAY = 76  # points, as in the published spectra
ROW = {
    "id": 1,
    **dict.fromkeys(["description_form1", "description_form2", "description_mix"], ""),
    "optim_algorithm": "NLOPT_LN_SBPLX",
    "fit_type": EXPLICIT,
    "approve_fit": "",
    "comment": "",
    "loss_function": "L2",
    "mean_error_metric": None,
    "prop_form2": 0.2,
    "ph0_mix": -55.5,
    "ph1_mix": -70.25,
    "ppm_form1": 0.07,
    "ppm_mix": 0.31,
    "pivot_point": 128.0,
    **dict.fromkeys(["add_zeroes", "lb_global", "lb_form1", "lb_form2", "lb_mix"], 0),
    "ppm_form1_lower": -0.2,
    "ppm_form1_upper": 0.4,
    "ppm_mix_lower": -100,
    "ppm_mix_upper": 100,
    "ph0_mix_lower": -180,
    "ph0_mix_upper": 180,
    "ph1_mix_lower": -572.957795130823,
    "ph1_mix_upper": 572.957795130823,
    "ppm_range1": None,
    "ppm_range2": None,
    **{f"{key}_start": 0 for key in ("prop_form2", "ppm_form1", "ppm_mix", "ph0_mix", "ph1_mix")},
}


def log_text(*rows):
    """The app keeps its log as a matrix of text, so R quotes every cell but NA."""

    def cell(value):
        text = f"{value:.15g}" if isinstance(value, float) else str(value)
        return "NA" if value is None else '"' + text.replace('"', '""') + '"'

    lines = [rows[0], *(row.values() for row in rows)]
    return "".join(",".join(map(cell, line)) + "\n" for line in lines)


def write_log(folder, **last):
    """Write a log of two fits, the second with these values."""
    path = folder / "estimated_parameters.csv"
    first = ROW | last | {"prop_form2": 0.9, "ph0_mix": 0, "comment": "first try"}
    path.write_text(log_text(first, ROW | {"id": 2} | last), encoding="utf-8")
    return path


def app_curves(row, mixture, form1, form2):
    """Return the unit-sum mixture, form1 and form2. What a shift uncovers is NaN."""

    def at(points, axis, y):
        return np.interp(points, axis[::-1], y[::-1], left=np.nan, right=np.nan)

    x = form2.x
    ys = np.array([at(x, item.x, item.y) for item in (mixture, form1, form2)])
    keep = ~np.isnan(ys).any(axis=0)
    if row["ppm_range1"] is not None:
        keep &= (x >= row["ppm_range1"]) & (x <= row["ppm_range2"])
    x, ys = x[keep], ys[:, keep]
    hertz = row["lb_global"] + np.array([[row[f"lb_{it}"]] for it in ("mix", "form1", "form2")])
    if hertz.any() or row["add_zeroes"]:
        width, size = (x[0] - x[1]) * len(x), len(x) + row["add_zeroes"]
        time = np.arange(len(x)) / (width * form2.frequency_mhz)
        signals = np.roll(np.fft.ifft(ys), GROUP_DELAY, axis=1) * np.exp(-np.pi * hertz * time / 2)
        ys = np.fft.fft(signals, size) * np.exp(2j * np.pi * GROUP_DELAY * np.arange(size) / size)
        x = np.linspace(x[0], x[0] - width, size, endpoint=False)
    steps = np.arange(len(x)) - np.argmin(abs(x - row["pivot_point"]))
    phased = ys[0] * np.exp(1j * np.radians(row["ph0_mix"] + row["ph1_mix"] * steps / len(x)))
    curves = (
        at(x + row["ppm_mix"], x, phased.real),
        at(x + row["ppm_form1"], x, ys[1].real),
        ys[2].real,
    )
    return [curve / np.nansum(curve) for curve in curves]


def app_loss(row, *spectra):
    mixture, form1, form2 = app_curves(row, *spectra)
    residual = mixture - (1 - row["prop_form2"]) * form1 - row["prop_form2"] * form2
    return np.nansum(abs(residual) ** int(row["loss_function"][1])) / len(residual)


def app_proportion(row, *spectra):
    """Return the least-squares share of form2, with everything else as in the row."""
    mixture, form1, form2 = app_curves(row, *spectra)
    known = ~np.isnan(mixture + form1)
    change = (form2 - form1)[known]
    return (mixture - form1)[known] @ change / (change @ change)

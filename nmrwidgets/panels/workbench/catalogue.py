"""The methods, by the question that each answers. Naming one here imports none of it."""

from dataclasses import dataclass


@dataclass(frozen=True)
class Entry:
    """What the home view says of a method, and the public name of its panel."""

    question: str
    needs: str
    gives: str
    title: str
    panel: str


CATALOGUE = {
    "templates": Entry(
        "How much of each solid form?",
        "A solid-state NMR spectrum of the sample, and one of each pure form.",
        "Each form's share of the signal. Phase and shifts are fitted too.",
        "Solid forms by template deconvolution",
        "TemplatePanel",
    ),
    "references": Entry(
        "What is the composition, in moles or by weight?",
        "A spectrum of the mixture, and one of each pure component with its mass and scans, or "
        "its number of nuclei.",
        "Mole and weight fractions, with checks of relaxation and cross-polarisation.",
        "Mixture analysis using references",
        "ReferencePanel",
    ),
    "lineshape": Entry(
        "How large is each peak, even where they overlap?",
        "One NMR spectrum, phased or not. No reference spectra.",
        "Areas of peaks and multiplets, and amounts against an internal standard.",
        "Peak areas by lineshape fitting",
        "LineshapePanel",
    ),
    "calibration": Entry(
        "What is the concentration, by my standards?",
        "Infrared, Raman, UV or NMR spectra of standards, and a table of their known values.",
        "A validated model, and its predictions for new spectra.",
        "Calibration by IRCB",
        "CalibrationPanel",
    ),
    "species": Entry(
        "How many species are in the solution?",
        "A diffusion NMR experiment: a series of spectra at rising gradient strength.",
        "The number of species, and the spectrum and diffusion coefficient of each.",
        "Species in a diffusion experiment",
        "SpeciesPanel",
    ),
}

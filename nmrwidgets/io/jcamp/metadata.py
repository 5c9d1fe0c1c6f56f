"""What a block says about the measurement and its processing."""

from dataclasses import replace
from typing import Any

from nmrwidgets.core.provenance import EXPORT_STEP, Acquisition, Step, nucleus_name
from nmrwidgets.io.bruker import conversion
from nmrwidgets.io.jcamp.blocks import Block, as_text
from nmrwidgets.io.jcamp.referencing import writer_of
from nmrwidgets.io.parameters import Parameters


def title(block: Block) -> str | None:
    """Return the title, which may have several lines."""
    return block.text("TITLE") or None


def nucleus(block: Block) -> str | None:
    """Return the observed nucleus."""
    text = block.text(".OBSERVE NUCLEUS", "$NUC1") or "".join(block.cells(".NUCLEUS")[-1:])
    return nucleus_name(text[:40])


def bruker_parameters(block: Block) -> Parameters:
    """Return the private records. TopSpin puts acqus and procs there, and others imitate it."""
    private = {label: as_text(value) for label, value in block.values.items() if label[:1] == "$"}
    return Parameters(block.file, private)


def is_from_bruker(block: Block) -> bool:
    """Whether the private records are a Bruker spectrometer's own, and mean what they do there."""
    copied = all(label in block for label in ("$PULPROG", "$AQ_mod", "$DIGMOD", "$BYTORDA"))
    return "$SFO1" in block and (copied or "bruker" in writer_of(block))


def identity(block: Block) -> dict[str, Any]:
    """Return the ``nucleus`` and ``acquisition`` of a spectrum or series."""
    # JEOL's Alice fills .AVERAGES with something else, so a maker's own label goes first.
    scans = block.number("$NS", "$SCANS", ".AVERAGES")
    acquisition = Acquisition(
        scans=int(scans) if scans and scans >= 1 else None,
        recycle_delay=block.number("$SCAN DELAY", "$RELAXATION DELAY", "$PD", "$D1"),
        receiver_gain=block.number("$RG", "$RGAIN", "$RECVR_GAIN"),
        pulse_program=block.text(".PULSE SEQUENCE", "$EXMOD") or None,
        solvent=block.text(".SOLVENT NAME", ".SOLVENT", "$SLVNT") or None,
        title=title(block),
    )
    if is_from_bruker(block):
        stated = vars(conversion.acquisition(bruker_parameters(block)))
        acquisition = replace(acquisition, **{k: v for k, v in stated.items() if v is not None})
    return {"nucleus": nucleus(block), "acquisition": acquisition}


def applied_processing(block: Block) -> list[Step]:
    """Return what the program that wrote a spectrum says was done to it."""
    steps: list[Step] = []
    if is_from_bruker(block):
        parameters = bruker_parameters(block)
        steps += conversion.processing_steps(parameters, parameters)
        if exponent := parameters.whole("NC_proc"):
            # TopSpin exports its integers as they are, 2 ** -NC_proc times the true intensities.
            steps.append(Step(EXPORT_STEP, {"NC_proc": exponent}))
    if text := block.text("DATA PROCESSING"):
        steps.append(Step("stated in the file", {"text": " ".join(text.split())}))
    return steps

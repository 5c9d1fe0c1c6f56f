"""Any mutation of a file ends in data or an InputError, without a warning."""

import contextlib
import os
import random
import re

import numpy as np
import pytest

from nmrwidgets import InputError, Spectrum
from nmrwidgets.core.provenance import Step
from nmrwidgets.io import jcamp
from nmrwidgets.io.jcamp.writer import format_jcamp
from tests.io.jcamp.building import FORMS, block, decay, fid_file, link, ntuples, spectrum
from tests.io.jcamp.test_nmr import TOPSPIN

ROUNDS = int(os.environ.get("NMRWIDGETS_FUZZ_ROUNDS", "250"))
Y = np.repeat(np.random.default_rng(0).integers(-700, 700, 25), 2)
FID = decay(points=24)
PROCS = {"$SI": 64, "$WDW": 1, "$LB": 1, "$PHC0": 9, "$NC": 1, "$GRPDLY": 2.5, "$OFFSET": 10}
PROCS |= {"$SW_p": 1000, "$TD": 48, "$NC_proc": 1, "$DECIM": 2, "$DSPFVS": 10}
OTHERS = {".ACQUISITION MODE": "SEQUENTIAL", "$ME_mod": 4, "$TDoff": -4, "$NS": 4, "$SF": 100}
SHIFTED = {".SHIFT REFERENCE": "INTERNAL, D2O, 3, 4", "$OFFSET": 10}
SEEDS = {form: spectrum(Y, form, {"DELTAX": 1, "XFACTOR": 1, "YFACTOR": 0.5}) for form in FORMS} | {
    "pairs": block(
        [f"{x / 3:.3f}, {y:.2E}" for x, y in enumerate(Y)], 50, table="PEAK TABLE=(XY..XY)"
    ),
    "complex": ntuples(FID, 1000, 0, fid=False, header=TOPSPIN | PROCS | SHIFTED),
    "TopSpin FID": fid_file(FID, TOPSPIN | PROCS),
    "other FID": fid_file(FID, OTHERS | SHIFTED),
    "series": ntuples([FID] * 3, 900, -100, fid=False, steps=[1, 2, 8]),
    "linked": link(spectrum(Y), spectrum(Y, "PAC")),
    "ours": format_jcamp(
        Spectrum([1, 2, 4], [1j, 2, 3], processing=(Step("a", {"b": 1}),))
    ).decode(),
}
PIECES = [
    *(bytes([code]) for code in b"\n\r ,.+-?=#$()@%0159AEeJjSsZ\x00\xff"),
    *(b"##END=\n", b"##TITLE=\n", b"##PAGE=\n", b"$$", b"S9999999999", b"E+308", b"e-320"),
]
NUMBERS = [b"", b"0", b"-1", b"1", b"2", b"0.5", b"1e308", b"-1e308", b"1e-320", b"9" * 40, b"nan"]


def mutate(content, rng):
    for _ in range(rng.choice([1, 1, 2, 5])):
        at, lines = rng.randrange(len(content) + 1), content.split(b"\n")
        match rng.randrange(6):
            case 0:
                content = content[:at] + content[at + rng.choice([1, 3, 40]) :]
            case 1 | 2:
                content = content[:at] + rng.choice(PIECES) + content[at + rng.randrange(2) :]
            case 3:
                line = rng.randrange(len(lines))
                lines[line : line + rng.randrange(2)] = rng.sample(lines, rng.randrange(2))
                content = b"\n".join(lines)
            case _:
                number = rng.choice(list(re.finditer(rb"(?<=[=, \n])-?[\d.]+", content)))
                content = content[: number.start()] + rng.choice(NUMBERS) + content[number.end() :]
    return content


@pytest.mark.parametrize("kind", SEEDS)
def test_mutations(save, kind):
    rng, outcomes = random.Random(kind), set()
    for _ in range(ROUNDS):
        try:
            for entry in jcamp.entries(save(mutate(SEEDS[kind].encode(), rng))):
                outcomes.add(bool(np.isfinite(entry.load().y).all()))
        except InputError as error:
            outcomes.add(str(error).partition(":")[0])
    assert outcomes == {True, "sample.jdx"}


def test_no_changed_character_slips_through_a_table_of_differences(load):
    whole, rng = SEEDS["DIFDUP"], random.Random(0)
    start, stop = whole.index("Y))\n") + 4, whole.index("\n##END")
    for _ in range(4 * ROUNDS):
        at = rng.randrange(start, stop)
        changed = whole[:at] + rng.choice([*"0159@AEe%JRjSTs \n", ""]) + whole[at + 1 :]
        with contextlib.suppress(InputError):
            assert load(changed).y[::-1].tolist() == (Y / 2).tolist(), changed

"""JCAMP-DX 4.24, 5 and 6: spectra, FIDs and series."""

import re
from collections import Counter
from functools import partial
from pathlib import Path

from nmrwidgets.core.errors import InputError
from nmrwidgets.core.limits import MAX_FILE_BYTES, check_limit
from nmrwidgets.io.entry import Entry
from nmrwidgets.io.jcamp.blocks import Block, plain_lines, split_blocks
from nmrwidgets.io.jcamp.loading import is_fid, load_fid, load_spectrum
from nmrwidgets.io.jcamp.metadata import nucleus, title
from nmrwidgets.io.jcamp.tables import CURVE_LABELS, LIST_LABELS, is_stick_list

__all__ = ["entries", "recognises"]

_OPENING = re.compile(rb"\n[ \t]*##[ \t]*(TITLE|JCAMP[-_ ]?DX)[ \t]*=", re.IGNORECASE)
_KIND = re.compile(rb"\n[ \t]*##DATA[-_ ]?TYPE[ \t]*=[ \t]*(parameter|shape)?", re.IGNORECASE)
_BOOKKEEPING = re.compile(rb"\n##TITLE=[ \t]*(audit trail|parameter file)", re.IGNORECASE)


def recognises(path: Path, head: bytes) -> bool:
    """Whether this is JCAMP-DX, other than the parameter files that Bruker writes in it."""
    text = plain_lines(head)
    if not _OPENING.search(text):
        return False
    kind = _KIND.search(text)
    return not (kind[1] if kind else _BOOKKEEPING.search(text))


def entries(path: Path) -> list[Entry]:
    """List the spectra, FIDs and series in a file. Structures and peak lists are passed over."""
    check_limit(path.name, path.stat().st_size, MAX_FILE_BYTES, "bytes")
    blocks = [block for block in split_blocks(path.read_bytes(), path.name) if _has_data(block)]
    if not blocks:
        raise InputError(f"{path.name}: there is no spectrum in this JCAMP-DX file.")
    if len(blocks) > 1:
        # If all are stick lists, one stays to say so when it is loaded.
        blocks = [block for block in blocks if not is_stick_list(block)] or blocks[:1]
    raw = _raw_data(blocks)
    blocks = [block for block in blocks if block is not raw]
    found = []
    for block, label in zip(blocks, _labels(blocks), strict=True):
        name = path.stem if len(blocks) == 1 else f"{path.stem} {label}"
        source = block if is_fid(block) else raw
        transform = partial(load_fid, source, name) if source else None
        load = partial(load_fid if is_fid(block) else partial(load_spectrum, raw=raw), block, name)
        found.append(Entry(label=label, paths=(path,), load=load, load_fid=transform))
    return found


def _has_data(block: Block) -> bool:
    return bool(block.pages) or any(label in block for label in CURVE_LABELS + LIST_LABELS)


def _raw_data(blocks: list[Block]) -> Block | None:
    """Return the FID of a file that holds one experiment both raw and processed."""
    fids = [block for block in blocks if is_fid(block)]
    paired = len(blocks) == 2 and len(fids) == 1 and nucleus(blocks[0]) == nucleus(blocks[1])
    return fids[0] if paired else None


def _labels(blocks: list[Block]) -> list[str]:
    titles = [(title(block) or "").partition("\n")[0][:80] for block in blocks]
    uses = Counter(titles)
    return [
        text if text and uses[text] == 1 else f"{text} (block {number})".strip()
        for number, text in enumerate(titles, 1)
    ]

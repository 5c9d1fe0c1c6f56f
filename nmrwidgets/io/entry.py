"""What a format module reports about a file, before the data are decoded."""

from collections.abc import Callable
from dataclasses import dataclass
from pathlib import Path

from nmrwidgets.core.spectrum import Spectrum, SpectrumSeries

Data = Spectrum | SpectrumSeries


@dataclass(frozen=True, kw_only=True)
class Entry:
    """One spectrum or series that can be opened: an experiment, a block or a sheet.

    Attributes:
        label: Tells it from the other entries of its file or folder when the user chooses.
        paths: Every file that it is read from.
        load: Reads the processed data if there are any, and otherwise transforms the FID.
            Raises ``InputError`` if it cannot, as for a stick list or a true 2D spectrum.
        load_fid: Transforms the FID, with the stored processing. ``None`` if there is no FID.
        preferred: False for an entry that is only taken when asked for, such as ``pdata/2``.
    """

    label: str
    paths: tuple[Path, ...]
    load: Callable[[], Data]
    load_fid: Callable[[], Data] | None = None
    preferred: bool = True

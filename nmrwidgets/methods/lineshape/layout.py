"""From nominal positions to start values, and from those to independent regions."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise

import numpy as np

from nmrwidgets.core.arrays import Array
from nmrwidgets.methods.lineshape.inputs import Data
from nmrwidgets.methods.lineshape.multiplets import Multiplet
from nmrwidgets.methods.lineshape.picking import Pick, broad_width
from nmrwidgets.methods.lineshape.settings import Settings

LISTED, ADDED, NEIGHBOUR = "listed", "added", "neighbour"
REACH = 40.0  # half widths on each side of a line; a Lorentzian is then down to 0.06 %
_LEAST_REACH = 12.0
_LEAST_POINTS = 24  # on each side
_MOSTLY_EMPTY = 0.15  # a given region whose peaks need less of it than this is split
_CLAIM = 3.0  # half widths within which a picked peak is taken for a listed line
_LEAST_NEIGHBOUR = 0.04  # of the smallest listed line: clear of 13C satellites, which reach 2 %


@dataclass(frozen=True, kw_only=True)
class Seed:
    """A resonance with its present values, in units of the axis.

    Attributes:
        half_width: As it is seen, after any window.
        leeway: How far it may lie from the multiplet's nominal position.
        r: Its own Lorentzian half width, once it has been fitted.
    """

    name: str
    multiplet: Multiplet
    role: str
    position: float
    couplings: tuple[float, ...] = ()
    half_width: float
    leeway: float
    height: float = 0.0
    r: float | None = None

    @cached_property
    def lines(self) -> Array:
        """The positions of its lines, from left to right."""
        lines: Array = self.position + self.multiplet.steps @ np.array(self.couplings)
        return lines


@dataclass(frozen=True)
class Region:
    """A stretch that is fitted by itself."""

    high: float
    low: float
    seeds: tuple[Seed, ...]


class Picks:
    """Picked peaks as arrays, by rising position."""

    def __init__(self, picks: Sequence[Pick]) -> None:
        table = np.array([(p.position, p.half_width, p.height) for p in picks]).reshape(-1, 3)
        self.all = picks[::-1]
        self.position, self.half_width, self.height = table[::-1].T

    def within(self, high: float, low: float) -> Array:
        """Return the indices of those in a range."""
        return np.arange(*np.searchsorted(self.position, (low, high)))


def seed_of(pick: Pick, role: str, name: str = "") -> Seed:
    """Return a singlet at a picked peak."""
    return Seed(
        name=name,
        multiplet=Multiplet(position=pick.position),
        role=role,
        position=pick.position,
        half_width=pick.half_width,
        leeway=3 * pick.half_width,
        height=pick.height,
    )


def place(
    peaks: Mapping[str, Multiplet], picks: Picks, data: Data, settings: Settings
) -> list[Seed]:
    """Give each peak a width, and move it onto the picked lines that it stands for."""
    span = float(data.x[0] - data.x[-1])
    usual = max(span / 1000, 0.02 * (data.unit == "ppm"))
    tall = picks.half_width[np.argsort(-picks.height)[:20]]
    typical = float(np.median(tall)) if len(tall) else 3 * span / len(data.x)
    seeds = []
    for name, peak in peaks.items():
        stated = settings.max_shift if peak.leeway is None else peak.leeway
        seed = Seed(
            name=name,
            multiplet=peak,
            role=LISTED,
            position=peak.position,
            couplings=tuple(coupling / data.hertz for coupling in peak.couplings),
            half_width=typical,
            leeway=usual if stated is None else stated,
        )
        seed = _measured(seed, picks, seed.leeway)
        if not seed.height:
            seed = replace(
                seed, half_width=broad_width(data.x, data.y, seed.position, typical, picks.position)
            )
        if widths := peak.widths or settings.width_range:
            least, most = [data.window.half_width(width / (2 * data.hertz)) for width in widths]
            seed = replace(seed, half_width=float(np.clip(seed.half_width, least, most)))
        seeds.append(seed if stated is not None else _with_room(seed))
    placed = {seed.name: seed for group in _groups(seeds, 0.0) for seed in _aligned(group, picks)}
    return [
        seed if placed[seed.name] is seed else _measured(placed[seed.name], picks, 0.0)
        for seed in seeds
    ]


def _with_room(seed: Seed) -> Seed:
    return replace(seed, leeway=max(seed.leeway, 6 * seed.half_width))


def _measured(seed: Seed, picks: Picks, reach: float) -> Seed:
    """Take the width and height of the picked peaks that are nearest to the seed's lines."""
    if not len(picks.position):
        return seed
    apart = np.abs(seed.lines[:, None] - picks.position) - _CLAIM * picks.half_width
    nearest = np.abs(seed.lines[:, None] - picks.position)
    found = np.where(apart <= reach, nearest, np.inf).argmin(axis=1)[apart.min(axis=1) <= reach]
    if not len(found):
        return seed
    half = float(np.median(picks.half_width[found]))
    return replace(seed, half_width=half, height=float(picks.height[found].max()))


def _groups(seeds: Sequence[Seed], reach: float) -> list[list[Seed]]:
    """Join seeds that come within ``reach`` half widths, or their leeway, of each other."""
    extents = []
    for seed in seeds:
        room = reach * seed.half_width or seed.leeway
        extents.append((seed.lines.min() - room, seed.lines.max() + room, seed))
    groups, end = list[list[Seed]](), -np.inf
    for low, high, seed in sorted(extents, key=lambda extent: extent[0]):
        if low > end:
            groups.append([])
        groups[-1].append(seed)
        end = max(end, high)
    return groups


def _aligned(seeds: list[Seed], picks: Picks) -> list[Seed]:
    """Shift a group as a whole, and then each member that is still beside its lines."""
    lines, room = np.concatenate([s.lines for s in seeds]), max(s.leeway for s in seeds)
    near = picks.within(lines.max() + 2 * room, lines.min() - 2 * room)
    if not len(near):
        return seeds
    position, half = picks.position[near], picks.half_width[near]

    def by_line(seed: Seed, shifts: Array, worth: Array) -> Array:
        apart = (seed.lines[:, None, None] + shifts[:, None] - position) / (2 * half)
        scores: Array = (worth / (1 + apart**4)).max(axis=2)
        return scores

    def match(seed: Seed, shifts: Array, worth: Array) -> Array:
        score: Array = seed.multiplet.shares @ by_line(seed, shifts, worth)
        return score

    def shifts_to_picks(seed: Seed, limit: float) -> Array:
        shifts = (position - seed.lines[np.argsort(-seed.multiplet.shares)[:4], None]).ravel()
        return np.append(0.0, shifts[np.abs(shifts) <= limit])

    # A speck beside a tall peak is not what the user meant, even if it is the nearer.
    worth = np.minimum(picks.height[near] / (0.05 * picks.height[near].max()), 1.0)
    present = np.ones(len(near))
    limit = min(seed.leeway for seed in seeds)
    if len(seeds) > 1 and limit:
        shifts = np.concatenate(
            [shifts_to_picks(seed, limit) for seed in seeds[:: len(seeds) // 8 + 1]]
        )
        score = sum(match(seed, shifts, worth) for seed in seeds) - 0.3 * np.abs(shifts) / limit
        if score.max() > score[0] + 0.3:
            seeds = [replace(s, position=s.position + shifts[score.argmax()]) for s in seeds]
    seeds = list(seeds)
    for index, seed in enumerate(seeds):
        found = by_line(seed, np.zeros(1), present)[:, 0]
        seated, stray = seed.multiplet.shares @ found > 0.7, min(found[[0, -1]]) < 0.1
        if not seed.leeway or (seated and not stray):
            continue
        others = [s.lines for s in seeds if s is not seed]
        taken = (
            np.abs(np.concatenate([[np.inf], *others])[:, None] - position).min(axis=0) < 2 * half
        )
        shifts = shifts_to_picks(seed, 2 * seed.leeway)
        shifts = shifts[
            np.abs(seed.position + shifts - seed.multiplet.position) <= seed.leeway * 1.001
        ]
        # A line of a multiplet may well lie under another's, but a whole peak is not moved there.
        value = worth * np.where(taken, 0.5 if len(seed.lines) > 1 else 0.0, 1.0)
        score = match(seed, shifts, value) * (1 - 0.3 * np.abs(shifts) / seed.leeway)
        # One coupling aside, all lines of a triplet or quartet but an outer one still meet a peak.
        whole = by_line(seed, shifts, worth * ~taken).min(axis=0) > 0.4
        if stray and len(seed.lines) > 2 and whole.any():
            score = np.where(whole, score, 0.0)
        elif seated:
            continue
        if score.max() > max(1.2 * score[0], 0.02):
            seeds[index] = replace(seed, position=seed.position + float(shifts[score.argmax()]))
    return seeds


def regions_of(seeds: Sequence[Seed], picks: Picks, data: Data, settings: Settings) -> list[Region]:
    """Put the seeds into the user's regions, and give the others regions of their own."""
    spans, rest = [], list(seeds)
    for high, low in settings.regions:
        if inside := [seed for seed in rest if low <= seed.multiplet.position <= high]:
            high, low = min(high, data.x[0]), max(low, data.x[-1])
            own = _own_spans(inside, picks, data)
            if sum(span[0] - span[1] for span in own) < _MOSTLY_EMPTY * (high - low):
                spans += [(min(a, high), max(b, low), group) for a, b, group in own]
            else:
                spans.append((high, low, inside))
            rest = [seed for seed in rest if not low <= seed.multiplet.position <= high]
    spans += _own_spans(rest, picks, data)
    regions = []
    for high, low, group in sorted(spans, key=lambda span: -span[0]):
        beside = _neighbours(group, picks, high, low) if settings.neighbours else []
        ordered = sorted(group, key=lambda seed: -seed.multiplet.position)
        regions.append(Region(float(high), float(low), (*ordered, *beside)))
    return regions


def _own_spans(
    seeds: Sequence[Seed], picks: Picks, data: Data
) -> list[tuple[float, float, list[Seed]]]:
    groups = _groups(seeds, REACH)
    return [(_edge(each, picks, data, 1), _edge(each, picks, data, -1), each) for each in groups]


def _edge(seeds: Sequence[Seed], picks: Picks, data: Data, side: int) -> float:
    """End a region at its usual reach, or where the peaks left outside bend it least."""
    least = _LEAST_POINTS * (data.x[0] - data.x[-1]) / len(data.x)
    outermost = side * max((side * seed.lines).max() for seed in seeds)
    near, usual = (
        max((side * (s.lines - outermost)).max() + max(n * s.half_width, least) for s in seeds)
        for n in (_LEAST_REACH, REACH)
    )
    reaches = np.append(usual, np.linspace(near, 2.5 * usual, 100))
    edges, limits = outermost + side * reaches, outermost + side * np.array([0.0, 4 * usual])
    # A wing's curvature falls with the cube of the distance. Leaving the usual reach costs as
    # much as the wing of a peak like the listed ones.
    own = float(np.median([seed.height * seed.half_width for seed in seeds])) or 1e-300
    costs = own * np.maximum(usual / reaches, reaches / usual) ** 3 / usual**3
    for seed in _neighbours(seeds, picks, limits.max(), limits.min()):
        beyond = side * (seed.position - edges)
        bend = seed.height * seed.half_width / (beyond**2 + seed.half_width**2) ** 1.5
        costs += np.where(beyond > -_LEAST_REACH * seed.half_width, bend, 0.0)
    return float(np.clip(edges[costs.argmin()], data.x[-1], data.x[0]))


def _neighbours(seeds: Sequence[Seed], picks: Picks, high: float, low: float) -> list[Seed]:
    """Return the picked peaks in a range that matter, and that no seed accounts for."""
    lines = np.concatenate([seed.lines for seed in seeds])
    halves = np.concatenate([np.full(len(seed.lines), seed.half_width) for seed in seeds])
    least = _LEAST_NEIGHBOUR * min(seed.height * seed.half_width for seed in seeds)
    return [
        seed_of(pick, NEIGHBOUR)
        for pick in (picks.all[index] for index in picks.within(high, low))
        if pick.height * pick.half_width >= least
        and (np.abs(lines - pick.position) > _CLAIM * np.minimum(halves, 2 * pick.half_width)).all()
    ]


def fences(seeds: Sequence[Seed], positions: Array) -> tuple[Array, Array]:
    """Return the limits, halfway between listed peaks, that keep these in their nominal order."""
    lower, upper = np.full(len(seeds), -np.inf), np.full(len(seeds), np.inf)
    listed = [index for index, seed in enumerate(seeds) if seed.role == LISTED]
    for left, right in pairwise(listed):
        if seeds[left].multiplet.position > seeds[right].multiplet.position:
            lower[left] = upper[right] = (positions[left] + positions[right]) / 2
    return lower, upper

"""The order of the parameters in a search."""


class Places:
    """Amplitudes, two phases, the shifts of all but the last template, a scale and an offset."""

    def __init__(self, count: int) -> None:
        self.count, self.size = count, 2 * count + 4
        self.fractions = slice(0, count)
        self.ph0, self.ph1, self.mixture_shift = range(count, count + 3)
        self.scale, self.offset = self.size - 2, self.size - 1
        self.shifts = slice(self.mixture_shift, self.scale)
        self.template_shifts = slice(self.mixture_shift + 1, self.scale)

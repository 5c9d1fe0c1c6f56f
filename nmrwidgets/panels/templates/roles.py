"""Which loaded spectrum is the mixture, and which are templates."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from nmrwidgets.analyses.templates import having
from nmrwidgets.core.spectrum import Spectrum
from nmrwidgets.methods.templates.inputs import as_spectrum, as_templates
from nmrwidgets.methods.templates.roles import (
    MIXTURE,
    TEMPLATE,
    UNUSED,
    likely_mixture,
    named_as_mixture,
    named_as_template,
)
from nmrwidgets.records.history import Inputs


def inputs_of(
    mixture: Spectrum | None, templates: Iterable[Spectrum] | Mapping[str, Spectrum]
) -> Inputs:
    """Pair the arguments of a panel with their roles."""
    roles: dict[Spectrum, str] = {}
    given = [] if mixture is None else [(as_spectrum(mixture), MIXTURE)]
    for spectrum, role in given + [(item, TEMPLATE) for item in as_templates(templates)]:
        roles[replace(spectrum) if spectrum in roles else spectrum] = role  # one row for each
    return tuple(roles.items())


def assign(before: Inputs, proposed: Inputs, *, settled: bool) -> Inputs:
    """Fill in the roles of new spectra, and keep to one mixture.

    Until the user has chosen a role or made a fit (``settled``), all roles are guessed afresh, as
    files may come in any order. After that, a new spectrum is taken as the next sample.
    """
    old, roles = dict(before), dict(proposed)
    new = having(proposed, "")
    if new and not settled:
        new = [data for data in roles if isinstance(data, Spectrum)]
        roles = dict.fromkeys(roles, "")
    complete = len(having(tuple(roles.items()), TEMPLATE)) >= 2
    for data in new:
        sample = named_as_mixture(data.name) or (complete and not named_as_template(data.name))
        roles[data] = UNUSED if sample else TEMPLATE
    samples = [data for data in new if roles[data] == UNUSED]
    if samples:
        roles[samples[0]] = MIXTURE
    elif MIXTURE not in roles.values() and (place := likely_mixture(new)) is not None:
        roles[new[place]] = MIXTURE
    mixtures = having(tuple(roles.items()), MIXTURE)
    if len(mixtures) > 1:
        newest = next(data for data in mixtures if old.get(data) != MIXTURE)
        for data in mixtures:
            if data is not newest:  # it takes the newcomer's place, unless it is plainly a sample
                roles[data] = UNUSED if named_as_mixture(data.name) else old.get(newest, UNUSED)
                if newest in old and named_as_template(data.name):
                    roles[data] = TEMPLATE
    return tuple(roles.items())

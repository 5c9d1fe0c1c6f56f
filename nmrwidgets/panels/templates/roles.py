"""Which loaded spectrum is the mixture, and which are templates."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from nmrwidgets.core.errors import InputError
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


def having(inputs: Inputs, role: str) -> list[Spectrum]:
    """Return the spectra in a role."""
    return [data for data, given in inputs if given == role and isinstance(data, Spectrum)]


def cast(inputs: Inputs) -> tuple[Spectrum, list[Spectrum]]:
    """Return the mixture and the templates, or say what is still missing."""
    if missing := lacking(inputs):
        raise InputError(missing)
    return having(inputs, MIXTURE)[0], having(inputs, TEMPLATE)


def lacking(inputs: Inputs) -> str:
    """Say what has to be loaded before a fit, if anything."""
    templates = len(having(inputs, TEMPLATE))
    needs = [
        *([] if having(inputs, MIXTURE) else ["the mixture"]),
        *(["at least two templates"], ["a second template"], [])[min(templates, 2)],
    ]
    return f"Load {' and '.join(needs)}, or change a role in the list." if needs else ""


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

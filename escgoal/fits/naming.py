"""A new fit's name: its model, and what sets it apart from the earlier fits of that model."""

from collections.abc import Collection, Iterator, Sequence
from itertools import count
from typing import NamedTuple

from data.identity import same_table
from data.table import format_years
from escgoal.fits.differences import differences, fitted_years, settings_of
from escgoal.fits.labels import label
from escgoal.fits.record import FitRecord
from models.spec.model_spec import ModelSpec
from models.spec.terms import prior_for

LONGEST_NAME = 60
_PRIOR_WORDS = {"ln_alpha": "productivity", "beta": "capacity"}
# For each of `settings_of` that fits of one model can differ in, its brief and its full wording.
_WORDINGS = {
    "Stock": ("{} stock", "{} stock"),
    "Run rebuilt from": ("run from {}", "run from {}"),
    "Covariates": ("{}", "{}"),
    "Ages": ("other ages", "ages {}"),
    "Incomplete broods": ("{} incomplete broods", "{} incomplete broods"),
    "AR1 start": ("{} start", "{} start"),
    "Where the table gives none": ("other assumed precision", "{}"),
    "Pool": ("other pool", "{}"),
    "Sampler": ("other sampler settings", "{}"),
    "Seed": ("seed {}", "seed {}"),
}


class _Trait(NamedTuple):
    brief: str
    full: str
    """For when an earlier fit has taken the brief wording."""


def fit_name(record: FitRecord, earlier: Sequence[FitRecord], taken: Collection[str]) -> str:
    """Such as `Ricker, AR1, 1963–2016, capacity prior`. It is none of the names that are `taken`."""
    title = record.spec.title
    traits = _telling_traits(record, [fit for fit in earlier if fit.spec.title == title])
    brief = [trait.brief for trait in traits]
    # If the brief name is taken, spell out one trait; and if there is no room for that, give the trait alone.
    fuller = ([*brief[:at], traits[at].full, *brief[at + 1 :]] for at in reversed(range(len(traits))))
    alone = ([trait.full] for trait in reversed(traits))
    names = [_joined(title, words) for words in (brief, *fuller, *alone)]
    return next((name for name in names if name not in taken), None) or numbered(names[0], taken)


def numbered(name: str, taken: Collection[str]) -> str:
    """The name, with a number if it is taken."""
    names = (name if n == 1 else f"{_cut(name, LONGEST_NAME - len(f' ({n})'))} ({n})" for n in count(1))
    return next(name for name in names if name not in taken)


def _telling_traits(record: FitRecord, rivals: Sequence[FitRecord]) -> list[_Trait]:
    """All that differs from the first rival, and one thing more for each other that the same words would describe."""
    if not rivals:
        return []
    version = differences([*rivals, record])[-1].get("Data")
    traits = _traits(record, rivals[0], version)
    words = [trait.brief for trait in traits.values()]
    for rival in rivals[1:]:
        if [trait.brief for trait in _traits(rival, rivals[0], version).values()] == words:
            for name, trait in list(_traits(record, rival, version).items())[:1]:
                traits.setdefault(name, trait)
    return list(traits.values())


def _traits(record: FitRecord, rival: FitRecord, version: str | None) -> dict[str, _Trait]:
    ours, theirs = record.spec, rival.spec
    return dict([*_of_data(record, rival, version), *_of_priors(ours, theirs), *_of_settings(ours, theirs).items()])


def _of_data(record: FitRecord, rival: FitRecord, version: str | None) -> Iterator[tuple[str, _Trait]]:
    broods, theirs = record.posterior.brood_years, rival.posterior.brood_years
    years, their_years = set(fitted_years(record)), set(fitted_years(rival))
    if (broods[0], broods[-1]) != (theirs[0], theirs[-1]):
        yield "span", _Trait(span := f"{broods[0]}–{broods[-1]}", span)
    elif years != their_years:
        left_out = sorted(their_years - years)
        words = f"without {format_years(left_out)}" if left_out else f"with {format_years(sorted(years - their_years))}"
        yield words, _Trait(words, words)
    elif not same_table(record.table, rival.table):
        yield "data", _Trait("revised data", f"data {version}")


def _of_priors(spec: ModelSpec, rival: ModelSpec) -> Iterator[tuple[str, _Trait]]:
    def stated(priors_of: ModelSpec, parameter: str) -> str:
        term, prior = prior_for(parameter, priors_of.priors)
        return f"{label(term)} ~ {prior}"

    differing = [name for name in spec.parameters if stated(spec, name) != stated(rival, name)]
    default = {name for name in differing if stated(spec, name) == stated(spec.but(priors={}), name)}
    if len(differing) > 2:
        words = "default priors" if default == set(differing) else "other priors"
        yield "priors", _Trait(words, words)
        return
    for name in differing:
        words = f"{'default ' if name in default else ''}{_PRIOR_WORDS.get(name, label(name))} prior"
        yield name, _Trait(words, stated(spec, name))


def _of_settings(spec: ModelSpec, rival: ModelSpec) -> dict[str, _Trait]:
    ours, theirs = settings_of(spec), settings_of(rival)
    return {
        name: _Trait(brief.format(ours[name]), full.format(ours[name]))
        for name, (brief, full) in _WORDINGS.items()
        if ours.get(name) != theirs.get(name)
    }


def _joined(title: str, words: Sequence[str]) -> str:
    """The first of the words always, with the title cut short for it if need be, and the others while there is room."""
    if not words:
        return _cut(title, LONGEST_NAME)
    first = _cut(words[0], max(LONGEST_NAME - len(title) - 2, LONGEST_NAME // 3))
    name = f"{_cut(title, LONGEST_NAME - len(first) - 2)}, {first}"
    for word in words[1:]:
        if len(name) + len(word) + 2 <= LONGEST_NAME:
            name += f", {word}"
    return name


def _cut(text: str, length: int) -> str:
    return text if len(text) <= length else f"{text[: length - 1].rstrip(' ,+')}…"

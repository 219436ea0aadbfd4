"""What a name says: a column's role, or a stock's species."""

import re
import unicodedata
from functools import lru_cache
from typing import Literal, NamedTuple

from data.footnotes import LOWERED, RAISED
from data.limits import MAX_AGE

MOST_FRESHWATER_YEARS = 4
TOTALS = ("spawners", "recruits", "harvest", "run", "inriver_run", "tributary_run", "inriver_harvest")
"""Roles that count fish. Until the kind of table is known, escapement goes by `spawners`."""

# Names that mean the role and nothing else, in lower case with no spaces.
_SYNONYMS = {
    "year": "year years yr yrs broodyear broodyr byear byr by brood brdyr returnyear returnyr runyear runyr "
    "calendaryear calyear spawnyear spawningyear analysisyr season année annee año ano год 年",
    "spawners": "spawners spawner spawn spawns spawning escapement escapements esc escape s e ssb sp "
    "spawningescapement spawnerabundance spawningstock géniteurs échappée",
    "recruits": "recruits recruit recruitment rec recs r ret return returns broodreturn broodyearreturn recrues",
    "harvest": "harvest harvests catch catches harv h c landings prises",
    "run": "run runs runsize totalrun totalrunsize totrun",
    "inriver_run": "inriverrun inriver inriverreturn inriverabundance",
    "tributary_run": "tributaryrun tribrun",
    "inriver_harvest": "inriverharvest inrivercatch",
    "effort": "effort fishingeffort boatdays",
    "age_sample_size": "agesamplesize efn samplesize effectivesamplesize ess neff effn naged agen",
}
_ROLE_OF = {name: role for role, names in _SYNONYMS.items() for name in names.split()}
# Words that suggest the role inside a longer name.
_KEYWORDS = {
    "spawners": "spawners spawner spawn spawning escapement escapements esc",
    "recruits": "recruits recruit recruitment rec recs return returns",
    "harvest": "harvest harvests catch harv caught",
    "run": "run",
}
_SUGGESTS = {word: role for role, words in _KEYWORDS.items() for word in words.split()}
# Words that make a column something other than a number of fish.
_DERIVED = re.compile(
    r"cv|se|sd|var|variance|error|rate|ratio|per|ln|log|pct|percent|perc|prop|proportion|min|max|lcl|ucl|"
    r"lci|uci|ci|goal|part|partial|pred|predicted|fitted|resid|residual|forecast|timing|date|day|year|yr|type|method|"
    r"source|quality|comments?|notes?|flag|id|name|code|age|lag"
)
_FILLER = re.compile(r"no|number|numbers|num|of|fish|in|thousands?|millions?|x|1000s?|000s?")
_QUALIFIERS = re.compile(
    r"total|tot|adults?|jacks?|wild|hatchery|natural|origin|females?|males?|large|small|effective|old|new|revised|"
    r"raw|adjusted|expanded|index|weir|sonar|aerial|peak|observed|obs|est|estimate|estimated|\d+|[a-z]"
)
_PARTS = re.compile(
    r"hatchery|jacks?|females?|males?|terminal|sport|subsistence|recreational|broodstock|"
    r"lbs?|pounds|kg|t|mt|tons|tonnes|weight|biomass"
)
STOCK_NAMES = (
    *("stock", "stockname", "population", "populationname", "pop", "system", "river", "stream", "streamname"),
    *("waterbody", "watershed", "cu", "cuname", "conservationunit", "stockid"),
)
PLACE_NAMES = ("location", "site", "district", "area", "name", "species")
"""These name the stock only where years repeat."""

_AGE = re.compile(
    r"(?P<before>[a-z_ ]*?)[-._ (]*(?P<first>\d{1,2})(?:(?:[.,_-]|sub)(?P<second>\d))?\)?(?P<after>[a-z_ .%()]*)"
)
_AGE_WORDS = re.compile(
    r"ages?|a|x|p|n|r|at|by|class|total|yr|yo|years?|olds?|prop|proportion|pct|percent|comp|count|"
    r"rec|recruits?|returns?|run|esc|escapement|spawners?|harvest|catch|inriver|in|river|fish"
)
_POOL = re.compile(
    r"(?P<before>[a-z_ ]*?)[-._ (]*(?:"
    r"(?P<ages>\d{1,2}(?:(?:\s?[-_/&+]\s?|,\s|,?\s(?:and|to|or|&)\s|_(?:and|to)_|to)(?:ages?[ _-]?)?\d{1,2})+)"
    r"|(?P<sign>[<>]=?|≤|≥)\s?(?:age\s?)?(?P<bound>\d{1,2})"
    r"|(?P<edge>\d{1,2})[ _]?(?:(?P<up>\+|plus|(?:and|or|&)[ _](?:older|over|up|above|more))"
    r"|(?:and|or|&)[ _](?:younger|under|below|less))"
    r")\)?(?P<after>[a-z_ .%()]*)"
)


class AgeName(NamedTuple):
    prefix: str
    first: str
    second: str | None

    labelled: bool
    """Whether anything but the number is in the name."""
    doubtful: bool
    """`rec_2` and `run3` may number alternative estimates instead."""


class AgePool(NamedTuple):
    ages: tuple[int, ...]
    """The ages named; for `6+` or `≤3`, the one at the closed end."""
    open_end: Literal["older", "younger"] | None
    labelled: bool


@lru_cache(maxsize=4096)
def words(name: str) -> tuple[str, ...]:
    """A name in lower-case words, without footnote marks: `Escapement_Adult`, `broodYr` and `recruit50` have two."""
    name = re.sub(rf"[{RAISED}]|\s[a-d]/$", "", name[:200])
    name = re.sub(r"(?<=[a-z])(?=[A-Z])", " ", unicodedata.normalize("NFKC", name)).casefold()
    return tuple(re.findall(r"[^\W\d_]+|\d+", name.replace("%", " pct ").replace("/", " per ")))


def core(name: str) -> list[str]:
    """The words that say what is counted, without the unit or the number that sets a repeated name apart."""
    name = re.sub(r"\(\d{1,3}\)$|1,000|(?<=\w{4}) [a-d]$", "", name)
    return [word for word in words(name) if not _FILLER.fullmatch(word)]


def key(name: str) -> str:
    return "".join(words(name))


def exact_role(name: str) -> str | None:
    return _ROLE_OF.get(key(name)) or _ROLE_OF.get("".join(core(name)))


def is_derived(parts: tuple[str, ...]) -> bool:
    """Whether the words name a rate, a bound or the like of some role, and so no number of fish."""
    others = [word for word in parts if word not in _SUGGESTS]
    # `Lower escapement` is a bound, but `Lower Elk escapement` is a stock's.
    bound = {"lower", "upper"} & set(others) and all(re.fullmatch(r"lower|upper|bound|limit|\d+", w) for w in others)
    return bool(bound) or any(_DERIVED.fullmatch(word) for word in others)


def mentions_role(name: str) -> bool:
    return any(word in _SUGGESTS for word in words(name))


def suggested_role(name: str) -> str | None:
    """The role that a longer name such as `total_spawners` or `recruit50` points to."""
    parts = words(re.sub(r"(?i)(brood|return|run)[ _]?(year|yr)(?=.)", "", name))
    if parts == ("n",):  # The total run, or the size of a sample.
        return "run"
    if is_derived(parts):
        return None
    # Names in one case run their words together, as in TOTALESCAPEMENT.
    roles = {_SUGGESTS.get(word) or _SUGGESTS.get(re.sub(r"^(total|tot|adult|wild)", "", word)) for word in parts}
    roles -= {None, "recruits"} if "harvest" in roles and "rec" in parts else {None}  # Recreational catch.
    if len(roles) > 1:
        roles.discard("run")  # Early run escapement.
    role = roles.pop() if len(roles) == 1 else None
    return f"inriver_{role}" if role in ("run", "harvest") and "inriver" in key(name) else role


def needs_confirming(name: str) -> bool:
    """Whether a name such as `Sport harvest` or `Catch (lbs)` may not be the whole of its role, in fish."""
    parts = words(name)
    recreational = "rec" in parts and suggested_role(name) == "harvest"
    return recreational or parts == ("n",) or any(_PARTS.fullmatch(word) for word in parts)


def is_year_name(name: str) -> bool:
    parts = core(name)
    return exact_role(name) == "year" or (
        0 < len(parts) <= 4
        and (parts[-1] in ("year", "yr") or parts[0] in ("year", "yr") or parts[:2] == ["brood", "year"])
        and not {"per", "old", "olds"} & set(parts)
        and not any(word.isdigit() for word in parts)
    )


def is_brood_year(name: str) -> bool:
    return key(name).startswith(("brood", "brd", "by"))


def stock_in(name: str) -> str:
    """What is left of a name such as `Kenai escapement` without its role; blank if only a qualifier is."""
    parts = [part for part in re.split(r"[\s_.:]+|(?<=[a-z])(?=[A-Z])", name) if key(part) not in _SUGGESTS]
    parts = [part for part in parts if core(part)]
    return "" if all(_QUALIFIERS.fullmatch(word) for part in parts for word in words(part)) else " ".join(parts)


def cv_subject(name: str) -> str | None:
    """For the name of a CV column, the rest of the name: blank for a plain `CV`."""
    parts = [word for word in core(name) if word not in ("pct", "percent")]
    if "cv" not in parts:
        return None
    return "".join(word for word in parts if word != "cv")


def subject_role(subject: str) -> str | None:
    """The role that a CV belongs to. The R app calls the total run N."""
    return "run" if subject == "n" else _ROLE_OF.get(subject)


def subject_of(name: str) -> str:
    return "".join(core(name))


def slug(name: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", name.casefold()))


def named_series(name: str) -> str | None:
    """The role of a column named like `cov_fry` or `Index weir`."""
    match = re.fullmatch(r"(cov|index)(?:ariate)?_(.+)", slug(name))
    return f"{match[1]}_{match[2]}" if match and cv_subject(name) is None else None


@lru_cache(maxsize=4096)
def unit(name: str) -> int:
    """How many fish 1 stands for in a column named like `Spawners (thousands)`."""
    name = name.casefold()
    if re.search(r"million|1,000,000|1000000", name):
        return 1_000_000
    return 1000 if re.search(r"thousand|(?<!\d)1?,?000'?s|[(x×]\s?'?1?,?000\b", name) else 1


def percentiles(header: list[str]) -> list[str]:
    """Names such as `p10` and `p90`, which would pass as ages were it not that they add up to 100."""
    matches = {name: re.fullmatch(r"(?i)[pq][_ .]?(\d{1,2}(?:\.5)?)", name) for name in header}
    shares = {name: float(match[1]) for name, match in matches.items() if match}
    return list(shares) if any(share > 50 and 100 - share in shares.values() for share in shares.values()) else []


def _plain_age(name: str) -> str:
    """An age's name without footnote marks, and with the lowered digit of a Gilbert-Rich age after an underscore."""
    name = _by_initial(name)
    name = re.sub(rf"(?<=\d)(?=[{LOWERED}])", "_", re.sub(rf" \(\d+\)$|[{RAISED}*]", "", name[:60]))
    return re.sub("[−–—]", "-", unicodedata.normalize("NFKC", name).casefold()).strip("%' -")


def _by_initial(name: str) -> str:
    """`E.1.2` is an age class of the escapement, and `H.1.2` one of the harvest."""
    match = re.fullmatch(r"([EH])[._](\d[._]\d)", name)
    return f"{'escapement' if match[1] == 'E' else 'harvest'} age {match[2]}" if match else name


def _age_label(match: re.Match[str]) -> list[str] | None:
    """The words around an age's number, unless one of them has no place there."""
    label = re.findall(r"[a-z]+", f"{match['before']} {match['after']}".replace("age", " age"))
    return label if all(_AGE_WORDS.fullmatch(word) for word in label) else None


def age_prefix(name: str) -> str:
    """Whose ages a column holds: `harvest_age`, `inriver_age`, or else `age`."""
    if "river" in key(name):
        return "inriver_age"
    return "harvest_age" if re.search(r"harvest|catch", key(_by_initial(name))) else "age"


def age_name(name: str) -> AgeName | None:
    """The parts of a name such as `age4`, `A4`, `x4`, `1.2`, `-1.3` or `harvest_age5`."""
    match = _AGE.fullmatch(_plain_age(name))
    if not match or re.fullmatch(r"(X\.|\.\.\.)\d+", name):  # R's names for unnamed columns.
        return None
    label = _age_label(match)
    if label is None:
        return None
    says_age = bool({"age", "ages", "a", "x", "p", "r", "n", "yo", "old", "olds"} & set(label))
    doubtful = bool(label) and not says_age and not match["second"]
    return AgeName(age_prefix(name), match["first"], match["second"], bool(label), doubtful)


def age_pool(name: str) -> AgePool | None:
    """The ages of a name that may pool several, such as `Age 3-4`, `Ages 3 & 4`, `Age 6+` or `≤3`."""
    match = _POOL.fullmatch(_plain_age(name))
    label = _age_label(match) if match else None
    if not match or label is None:
        return None
    open_end: Literal["older", "younger"] | None = None
    if match["ages"]:
        numbers = [int(number) for number in re.findall(r"\d+", match["ages"])]
        if numbers != sorted(set(numbers)):
            return None
        ages = tuple(range(numbers[0], numbers[-1] + 1))
    elif match["sign"]:
        open_end = "older" if match["sign"][0] in ">≥" else "younger"
        ages = (int(match["bound"]) + {">": 1, "<": -1}.get(match["sign"], 0),)
    else:
        ages, open_end = (int(match["edge"]),), "older" if match["up"] else "younger"
    return AgePool(ages, open_end, bool(label)) if ages[0] >= 1 and ages[-1] <= MAX_AGE else None


def age_roles(names: list[str]) -> dict[str, str]:
    """Column name to role: `age4` for a total age, `age1.2` for a European class, `age4_2` for a Gilbert-Rich one.

    The notation is judged from all the names together, and a name that it leaves in doubt gets no role. Where a file
    has both classes and total ages, the totals repeat the classes and are left out.
    """
    roles: dict[str, str] = {}
    parsed = {name: age for name in names if (age := age_name(name))}
    for prefix in {age.prefix for age in parsed.values()}:
        ages = {name: age for name, age in parsed.items() if age.prefix == prefix}
        numbered = sorted(int(age.first) for age in ages.values() if age.doubtful)
        if len(numbered) < 3 or numbered != list(range(max(numbered[0], 2), min(numbered[-1], 9) + 1)):
            ages = {name: age for name, age in ages.items() if not age.doubtful}
        classes = _class_roles(ages)
        totals = _total_roles({name: age for name, age in ages.items() if not age.second and name not in classes})
        # One dotted name among total ages that it cannot repeat, as in `Age.3.4, Age.5, Age.6`, may be a pool.
        if len(classes) == 1 and len(set(totals.values())) > 1:
            classes = {}
        others = [name for name in names if age_prefix(name) == prefix]
        chosen = classes or totals | _open_ended_roles(others, totals)
        roles |= {name: role for name, role in chosen.items() if total_age_role(role)}
    return roles


def _class_roles(ages: dict[str, AgeName]) -> dict[str, str]:
    """The roles of European or Gilbert-Rich classes."""
    classes = {name: (int(age.first), int(age.second)) for name, age in ages.items() if age.second}
    digits = {name: age.first for name, age in ages.items() if not age.second and len(age.first) == 2}
    # Without an age 10 before them, 11 and 12 are classes too.
    if any(int(text) > MAX_AGE or (int(text) > 10 and "10" not in digits.values()) for text in digits.values()):
        classes |= {name: (int(text[0]), int(text[1])) for name, text in digits.items() if ages[name].labelled}
    # `3-4` and `5-6` are pools, but `1-2` and `1-3` overlap and `2-2` spans nothing, so those are classes.
    pools = {name: pool.ages for name in classes if (pool := age_pool(name))}
    pooled = [age for span in pools.values() for age in span]
    if len(pools) == len(classes) and len(pooled) == len(set(pooled)):
        return {}
    pairs = classes.values()
    gilbert_rich = all(a >= b > 0 for a, b in pairs) and any(a > 3 for a, _ in pairs)
    return {
        name: f"{ages[name].prefix}{a}{'_' if gilbert_rich else '.'}{b}"
        for name, (a, b) in classes.items()
        if gilbert_rich or a <= MOST_FRESHWATER_YEARS
    }


def _total_roles(ages: dict[str, AgeName]) -> dict[str, str]:
    labelled = {name: age for name, age in ages.items() if age.labelled}
    if not labelled and len(ages) < 2:
        return {}
    return {name: f"{age.prefix}{int(age.first)}" for name, age in (labelled or ages).items()}


def _open_ended_roles(names: list[str], totals: dict[str, str]) -> dict[str, str]:
    """`6+` just above the oldest total age counts as age 6, and `≤3` just below the youngest as age 3."""
    ages = [int(re.sub(r"\D", "", role)) for role in totals.values()]
    if not ages:
        return {}
    edges = {"older": max(ages) + 1, "younger": min(ages) - 1}
    return {
        name: f"{age_prefix(name)}{pool.ages[0]}"
        for name in names
        if (pool := age_pool(name)) and pool.open_end and pool.ages[0] == edges[pool.open_end]
    }


@lru_cache(maxsize=4096)
def total_age_role(role: str) -> str | None:
    """`age4` for `age4`, `age1.2` (freshwater + ocean + 1) and `age4_2`; None for a role that is no age."""
    match = re.fullmatch(r"((?:harvest_|inriver_)?age)([0-9]{1,2})(?:\.([0-9])|_[0-9])?", role)
    if not match:
        return None
    age = int(match[2]) + (int(match[3]) + 1 if match[3] else 0)
    return f"{match[1]}{age}" if 1 <= age <= MAX_AGE else None


_NAMES = {
    "Chinook": "chinook|king salmon",
    "Chum": "chum",
    "Coho": "coho",
    "Pink": "pink",
    "Sockeye": "sockeye",
    "Steelhead": "steelhead",
}
SPECIES = tuple(_NAMES)


def species_in(name: str) -> str:
    """The one species that a stock's name mentions, or a blank. King Salmon River is a place."""
    words = re.sub(r"[\W_]+", " ", name.lower())
    place = r"(?! (river|creek|lake|bay))"
    named = [species for species, pattern in _NAMES.items() if re.search(rf"\b({pattern})\b{place}", words)]
    return named[0] if len(named) == 1 else ""

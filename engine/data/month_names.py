"""The names of months and weekdays. Those of other languages than English come from Babel's CLDR data."""

import unicodedata
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping
from functools import cache

# The installers keep the data of these locales only.
LOCALES = (
    *("bg", "ca", "cs", "da", "de", "de_AT", "el", "es", "fi", "fr", "hr", "hu", "it"),
    *("nl", "no", "pl", "pt", "ro", "ru", "sk", "sl", "sv", "tr", "uk"),
)
_ENGLISH = "january february march april may june july august september october november december"
_COMMON = {name: month for month, whole in enumerate(_ENGLISH.split(), 1) for name in (whole, whole[:3])}
_COMMON |= {"sept": 9, "mrz": 3}  # Excel writes Mrz in German.
_WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")


def month_number(name: str, locales: Iterable[str] = LOCALES) -> int | None:
    """A month's number.

    None if the languages disagree: listopad is November in Poland, October in Croatia.
    """
    if month := _COMMON.get(name.lower()):
        return month
    meanings = _months().get(_plain(name), {})
    months = {meanings[locale] for locale in locales if locale in meanings}
    return months.pop() if len(months) == 1 else None


def locales_with(names: Iterable[str]) -> set[str]:
    """The locales that have all of these names which are months anywhere."""
    foreign = {_plain(name) for name in names if name.lower() not in _COMMON}
    return set(LOCALES).intersection(*(_months()[name] for name in foreign if name in _months()))


def is_weekday(name: str) -> bool:
    return name.lower().startswith(_WEEKDAYS) or _plain(name) in _weekdays()


def _plain(name: str) -> str:
    """The name without capitals and accents, which are often left out."""
    return "".join(filter(str.isalpha, unicodedata.normalize("NFD", name.casefold().replace("ı", "i"))))


@cache
def _months() -> Mapping[str, Mapping[str, int]]:
    """For each name, its month in each locale that has it."""
    months: dict[str, dict[str, int]] = defaultdict(dict)
    for locale, month, name in _names("months"):
        months[_plain(name.split()[-1].removeprefix("d’"))][locale] = month  # Catalan has "de març".
    return dict(months)


@cache
def _weekdays() -> frozenset[str]:
    return frozenset(_plain(name) for _, _, name in _names("days"))


def _names(kind: str) -> Iterator[tuple[str, int, str]]:
    from babel import Locale

    for locale in LOCALES:
        names = getattr(Locale.parse(locale), kind)
        for context in ("format", "stand-alone"):
            for width in ("wide", "abbreviated"):
                yield from ((locale, number, name) for number, name in names[context][width].items())

"""What differs between the releases of Stata's .dta format, from 102 to 119."""

from engine.data import dta_format as dta

OLD_RELEASES = range(102, 116)  # They have no tags around their sections.
_TYPES = (dta.BYTE, dta.INT, dta.LONG, dta.FLOAT, dta.DOUBLE)
_LARGEST_WHOLE = {dta.BYTE: 2**7 - 1, dta.INT: 2**15 - 1, dta.LONG: 2**31 - 1}


def name_size(release: int) -> int:
    return 129 if release >= 118 else 33 if release > 108 else 9


def format_size(release: int) -> int:
    return 57 if release >= 118 else 49 if release > 113 else 12 if release > 104 else 7


def label_size(release: int) -> int:
    return 321 if release >= 118 else 81 if release > 105 else 32


def old_type(release: int, code: int) -> int:
    """An old type code as the later releases write it: a text's width, or one of the numeric types."""
    if release >= 111:
        return dict(zip(range(251, 256), _TYPES, strict=True)).get(code, code)
    kind = dict(zip(b"bilfd", _TYPES, strict=True)).get(code, code - 127)
    if kind <= 0:
        raise ValueError("a variable has an unknown type")
    return kind


def missing_codes(release: int, kind: int) -> tuple[float, float]:
    """The number from which values are missing, and the step from . to .a and so on.

    Before 113 there was only ".", and a whole number gave up just its largest value for it.
    """
    first, step = dta.MISSING[kind]
    return (first, step) if release >= 113 else (_LARGEST_WHOLE.get(kind, first), float("inf"))


def early_missing(release: int, kind: int) -> float | None:
    """The missing double of files up to Stata 5, which lies among the ordinary numbers."""
    return 2.0**333 if release <= 105 and kind == dta.DOUBLE else None

"""What people write in place of a result or a date."""

import re

from engine.data.text_dates import says_no_such_date
from engine.times.study.names import says_censored

_UNKNOWN = re.compile(
    r"\?+|n\.?/?a\.?|n\.?/?[ekt]\.?|uk|dna|.*\b("
    r"unk|unknown|unclear|uncertain|equivocal|equiv|indeterminate|indet|ind|inconclusive|borderline|"
    r"doubtful|invalid|insufficient|inadequate|unsatisfactory|contaminated|ha?emoly[sz]ed|pending|awaited|"
    r"missing|missed|refused|declined|cancell?ed|lost|(un|non.?)(evaluable|tested|readable)|"
    r"(not|n't) (know|known|done|tested|performed|available|assessed|evaluable|evaluated|recorded|collected|"
    r"taken|examined|determined|attend|attended)|no (test|result|sample|specimen|data|date|show)|"
    r"unbekannt|unklar|fraglich|grenzwertig|inconnue?|douteux|non fait|desconocid[oa]|indeterminad[oa])\b.*"
)
_NEVER = re.compile(r"\b(never|not applicable|n/a|does not apply|did not|negative|no (event|infection))\b")
_POSITIVE = re.compile(r"\++|y|yes|true|pos\.?|(weak(ly)? |strong(ly)? )?(positive?|reactive|detected)")
_DASHES = str.maketrans("−–—", "---")


def folded(text: str) -> str:
    """The text in lower case, with plain dashes and single spaces."""
    return " ".join(text.casefold().translate(_DASHES).split())


def says_unknown(text: str) -> bool:
    return bool(_UNKNOWN.fullmatch(folded(text)))


def says_never(label: str) -> bool:
    """Whether the label of a missing date says that there is no such date."""
    is_hinted = says_censored(label) or bool(_NEVER.search(folded(label)))
    return says_no_such_date(label) or (is_hinted and not says_unknown(label))


def says_positive(text: str) -> bool:
    return bool(_POSITIVE.fullmatch(folded(text)))

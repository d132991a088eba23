"""What a variable's name, its label or the label of a value says that it holds.

These are hints for warnings. No estimate depends on them.
"""

import re
import unicodedata

_WORD = re.compile(r"[A-Z]+(?![a-z])|[A-Z]?[a-z]+")
# Names are often read in lower case, which leaves no word boundary in OSCnsr.
_GLUED = re.compile(r"\b(os|pfs|dfs|efs|rfs|dss|ttp|fu|is|surv|vital|death|right)(?=cnsr|cens|event|stat)")
_CENSORED = re.compile(
    r"\b(cnsr|censored|zensiert|censuree?|censurad[oa]|censurat[oa]|gecensureerd|alive|living|survived|"
    r"survivor|lebend|lebt|vivante?|viv[oa]|(event|disease|relapse|progression|recurrence) ?free(?! surv)|"
    r"no (event|relapse|recurrence|progression)|non ?event)\b"
)
_CENSORING = re.compile(r"\b(cens|censor|censoring|censorship|censura|cenzura|zensur|zensierung)\b")
_EVENT = re.compile(
    r"\b(event|evt|died|dead|death|deceased|fail|failed|failure|relapsed?|recur|recurred|recurrence|"
    r"progressed|progression|infected|seroconverted|ereignis|verstorben|tot|deces|decedee?|evenement|"
    r"evento|muert[oae]|fallecid[oa]|decedut[oa]|overleden)\b"
)
_NEGATED = re.compile(r"\b(not?|non|un|never|without|nicht|kein|pas|sans|sin)\b")
_STATUS = re.compile(
    r"((vital|os|pfs|dfs|efs|rfs|dss|fu|event|survival|surv|final) ?)?(status|stat|outcome)|delta|d"
)
_PERSON = "patient|patienten|paciente|paziente|subject|participant|proband|person|animal"
_NUMBER = "id|identifier|no|nr|num|number|nummer|code|barcode"
_SUBJECT = re.compile(
    rf"({_PERSON})( ?({_NUMBER}))?|(pat|pt|subj|case|record|study|submitter|case submitter) ?({_NUMBER})|"
    rf"id( ?({_PERSON}|{_NUMBER}))?|usubjid|pid|pnr|mrn|"
    rf"nhs ?({_NUMBER})|hospital ?(no|number)|bcr patient barcode"
)
_CENTRE = re.compile(r"(site|cent(re|er)|hospital|clinic|inst|institution|trial|study|cohort)( ?(id|no))?")
_ENDPOINT = re.compile(r"param(cd|n)?|parameter|end ?point( \w+)?|etype|(event|outcome)( ?(type|name))?")
_ENDPOINT_VALUE = re.compile(r"\b(os|pfs|dfs|efs|rfs|dss|ttp|ttf|dor|survival|time to)\b")
_BODY_PART = re.compile(r"(eye|side|laterality|ear|tooth|limb|hip|knee|kidney|quarter|lesion)n?( \w+)?")
_UNITS = {
    "hours": r"hours?|hrs",
    "days": r"days?|tage|jours|dias|giorni|dagen",
    "weeks": r"weeks?|wks|wochen|semaines|semanas",
    "months": r"months?|mths|mos|monate|mois|meses|mesi|maanden",
    "years": r"years?|\w*yrs|jahre|annees|anos|anni|jaren",
}


def plain_words(text: str) -> str:
    """The words in lower case: "OSMonths", "os_months" and "OS (months)" all give "os months"."""
    unaccented = unicodedata.normalize("NFKD", text).encode("ascii", "ignore").decode()
    return _GLUED.sub(r"\1 ", " ".join(_WORD.findall(unaccented)).lower())


def says_censored(text: str) -> bool:
    """Whether 1, in a variable of this name, or a value with this label, means that there was no event."""
    words = plain_words(text)
    if not (found := _CENSORED.search(words)):
        return False
    before, after = words[: found.start()], words[found.end() :]
    names_both = _EVENT.search(f"{before} {after}") and not _NEGATED.search(after)  # "Alive or dead"
    return found[0] == "cnsr" or not (_NEGATED.search(before) or names_both)


def mentions_censoring(text: str) -> bool:
    """Whether the text is like "censoring indicator", whose 1 means censored in only some studies."""
    return bool(_CENSORING.search(plain_words(text)))


def says_event(text: str) -> bool:
    words = plain_words(text)
    return bool(_EVENT.search(words)) and not (_NEGATED.search(words) or _CENSORED.search(words))


def says_death(text: str) -> bool:
    return bool(re.search(r"\b(died|dead|death|deceased|vital|alive|os)\b", plain_words(text)))


def says_status(text: str) -> bool:
    return bool(_STATUS.fullmatch(plain_words(text)))


def says_whether_event(text: str) -> bool:
    return any(says(text) for says in (says_event, says_status, says_censored, mentions_censoring))


def says_subject(text: str) -> bool:
    return bool(_SUBJECT.fullmatch(plain_words(text)))


def says_centre(text: str) -> bool:
    return bool(_CENTRE.fullmatch(plain_words(text)))


def says_endpoint(text: str) -> bool:
    return bool(_ENDPOINT.fullmatch(plain_words(text)))


def names_an_endpoint(value: str) -> bool:
    return bool(_ENDPOINT_VALUE.search(plain_words(value)))


def says_body_part(text: str) -> bool:
    return bool(_BODY_PART.fullmatch(plain_words(text)))


def unit_named(text: str) -> str:
    """The unit, such as "days", if just one is named. A name may end in its unit, as survdays does."""
    words = plain_words(text)
    named = [unit for unit, spellings in _UNITS.items() if re.search(rf"\b({spellings})\b|{unit}\b", words)]
    return named[0] if len(named) == 1 else ""

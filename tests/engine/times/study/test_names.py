import pytest

from engine.times.study.names import says_censored, says_subject, unit_named


def test_what_says_censored():
    yes = ["CNSR", "os_cnsr", "isCensored", "Right-censored", "0:LIVING", "Censuré", "Event-free", "No event"]
    no = ["censrec", "uncensored", "Not censored", "Event or censored", "Progression-free survival", "Dead"]
    assert [text for text in yes + no if says_censored(text)] == yes


def test_what_says_subject():
    yes = ["id", "USUBJID", "case_id", "PatientID", "pat_nr", "record_id", "Subject", "idnum"]
    no = ["site_id", "family_id", "case", "lipid", "valid", "patient_age", "rid"]
    assert [text for text in yes + no if says_subject(text)] == yes


@pytest.mark.parametrize(
    ("text", "unit"),
    [
        ("OS_MONTHS", "months"),
        ("recyrs", "years"),
        ("survdays", "days"),
        ("Follow-up (weeks)", "weeks"),
        ("Days, or months if later", ""),
        ("time", ""),
    ],
)
def test_the_unit_in_a_name(text, unit):
    assert unit_named(text) == unit

"""Options that write a file."""

from engine.estimation.display_options import REPORTING
from engine.language.binding import Nested
from engine.language.fields import File, Flag

REPLACE = Flag("replace", "Overwrite the file if it exists")


def saving_option(name: str, label: str, tab: str = REPORTING, help: str = "") -> Nested:
    """An option such as saving(file, replace), which writes a Stata dataset."""
    file = File("file", label, mode="write", kinds={".dta": "Stata dataset"}, required=True)
    return Nested(name, label, arguments=[file], options=[REPLACE], tab=tab, help=help)

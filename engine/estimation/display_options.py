"""Options that several commands have, worded once."""

from engine.errors import UserError
from engine.inference.coefficient_table import TableStyle
from engine.language.binding import Arguments
from engine.language.fields import Choice, DisplayFormat, Flag, Number
from engine.session import Session

REPORTING = "Reporting"

LEVEL = Number(
    "level",
    "Confidence level (%)",
    help="The coverage of confidence intervals; 95 unless changed by set level.",
    default=95.0,
    minimum=10,
    maximum=99.99,
    short="l",
    tab=REPORTING,
)
NOHR = Flag("nohr", "Report coefficients, not hazard ratios", tab=REPORTING)
NOHEADER = Flag("noheader", "Leave out the figures above the table", short="nohead", tab=REPORTING)
COEFLEGEND = Flag(
    "coeflegend", "Show how to name each coefficient in an expression", short="coefl", hidden=True
)
VSQUISH = Flag("vsquish", "No blank rows between terms", hidden=True)

COLUMN_FORMATS = (
    Flag("noci", "Leave out confidence intervals", tab=REPORTING),
    Flag("nopvalues", "Leave out test statistics and p-values", short="nopv", tab=REPORTING),
    DisplayFormat("cformat", "Format of estimates", help="Such as %9.2f for two decimals.", tab=REPORTING),
    DisplayFormat("pformat", "Format of p-values", help="Such as %6.4f for four decimals.", tab=REPORTING),
    DisplayFormat("sformat", "Format of test statistics", tab=REPORTING),
)
DISPLAY_OPTIONS = (
    Flag("baselevels", "Give each reference level a row", short="base", tab=REPORTING),
    Flag(
        "allbaselevels", "Give the reference cells of interactions rows too", short="allbase", tab=REPORTING
    ),
    Flag("noomitted", "Leave out terms omitted for collinearity", short="noomit", tab=REPORTING),
    Flag("noemptycells", "Leave out empty cells of interactions", short="noempty", tab=REPORTING),
    Flag("nofvlabel", "Show names and codes, not labels", short="nofvlab", tab=REPORTING),
    *COLUMN_FORMATS,
    Number("fvwrap", "Lines that a level's label may take", whole=True, hidden=True),
    Choice("fvwrapon", "Where labels break", {"word": "Between words", "width": "Anywhere"}, hidden=True),
    VSQUISH,
    Flag("nolstretch", "Do not widen the table for long names", hidden=True),
)
REPLAY_OPTIONS = frozenset(field.name for field in (LEVEL, NOHR, NOHEADER, COEFLEGEND, *DISPLAY_OPTIONS))
LAYOUT_OPTIONS = ("fvwrap", "fvwrapon", "vsquish", "nolstretch")


def level_of(call: Arguments, session: Session) -> float:
    return float(call["level"]) if call.given("level") else session.state.level


def table_style(call: Arguments, session: Session) -> TableStyle:
    """From LEVEL and whichever of the display options the command has."""
    for name in ("cformat", "pformat", "sformat"):
        if str(call.get(name)).endswith("s") or "t" in (call.get(name) or ""):
            raise UserError(f"{name}() needs a format for numbers, such as %9.3f.", field=name)
    return TableStyle(
        level=level_of(call, session),
        intervals=not call.get("noci"),
        tests=not call.get("nopvalues"),
        estimate_format=call.get("cformat") or TableStyle.estimate_format,
        p_format=call.get("pformat") or TableStyle.p_format,
        statistic_format=call.get("sformat") or TableStyle.statistic_format,
        base_levels="all" if call.get("allbaselevels") else "main" if call.get("baselevels") else "none",
        omitted=not call.get("noomitted"),
        empty_cells=not call.get("noemptycells"),
        labels=not call.get("nofvlabel"),
        legend=bool(call.get("coeflegend")),
        layout_asked=tuple(name for name in LAYOUT_OPTIONS if call.given(name)),
    )

"""Parts that the tables of Kaplan-Meier and Turnbull estimates share."""

from engine.inference.wald import ChiSquaredTest
from engine.output.table import COUNT, P_VALUE, STATISTIC, Facts, Heading, Number


def limit_headings(level: float, format: str) -> list[Heading]:
    return [Heading(end, format, f"{level:g}% conf. interval") for end in ("Lower", "Upper")]


def chi_squared_facts(title: str, test: ChiSquaredTest) -> Facts:
    items = (
        ("Chi-squared", Number(test.chi2, STATISTIC)),
        ("Degrees of freedom", Number(test.df, COUNT)),
        ("p-value", Number(test.p, P_VALUE)),
    )
    return Facts(title, items)

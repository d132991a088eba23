import sys

import numpy as np
import pytest

from engine.errors import UserError
from engine.output.figure import NEUTRAL, ReferenceLine


@pytest.fixture
def draw(load):
    session = load(
        x=[3, 1, 2, 4], y=[30, 10, np.nan, 40], z=[1, 2, 3, 4], who=["a", "b", "c", "d"], g=[0, 1, 0, 1]
    )

    def run(line):
        session.run(line)
        return session.state.graph

    return run


def test_points_keep_their_rows_and_labels_and_the_missing_are_counted(draw, session):
    session.run("sort x")
    figure = draw("scatter y x if x < 4, mlabel(who) m(o) yline(0)")
    (points,) = figure.panels[0].series
    assert (points.x.tolist(), points.y.tolist(), points.row_ids.tolist()) == ([1, 3], [10, 30], [1, 0])
    assert (points.point_labels, points.symbol, figure.lineage) == (("b", "a"), "o", session.data.lineage)
    assert figure.panels[0].references == (ReferenceLine("horizontal", 0),)
    assert session.results[-1].blocks[-1].text == "Left out for missing values: 1 point."


def test_lines_follow_the_rows_unless_sorted(draw):
    assert draw("line z x").panels[0].series[0].x.tolist() == [3, 1, 2, 4]
    (steps,) = draw("line z x, sort c(J)").panels[0].series
    assert (steps.kind, steps.x.tolist(), steps.y.tolist()) == ("step", [1, 2, 3, 4], [2, 3, 1, 4])


def test_styles_go_to_the_variables_in_order(draw):
    panel = draw('line z x x, sort ytitle("") clstyle(. refline) connect(J ..)').panels[0]
    assert [(s.label, s.group, s.kind) for s in panel.series] == [("z", 0, "step"), ("x", NEUTRAL, "step")]


def test_panels_share_their_axes(draw):
    panels = draw("scatter z x, by(g)").panels
    assert [(p.title, p.series[0].x.tolist(), p.x.limits) for p in panels] == [
        ("g = 0", [3, 2], (1, 4)),
        ("g = 1", [1, 4], (1, 4)),
    ]


@pytest.mark.parametrize(
    "line",
    [
        'twoway (scatter y x) (line z x, sort), title("Both")',
        'graph twoway scatter y x || line z x, sort title("Both")',
        'tw sc y x || line z x, sort ||, ti("Both")',
    ],
)
def test_overlays(draw, line):
    figure = draw(line)
    assert figure.title == "Both"
    assert [(s.kind, s.group, s.x[0]) for s in figure.panels[0].series] == [("scatter", 0, 3), ("line", 1, 1)]


def test_the_usual_options(draw):
    figure = draw(
        'scatter y z x, title("A, b" "c") note(plain words) xtitle("") xscale(range(1 9) log) fontsize(12) '
        'ylabel(0(10)20 40 "Top", angle(0)) legend(order(2 "Zed" 1) ring(0) pos(11) rows(1)) '
        "name(one, replace)"
    )
    x, y = figure.panels[0].x, figure.panels[0].y
    assert (figure.title, figure.note, figure.font_size, figure.name) == ("A, b\nc", "plain words", 12, "one")
    assert (x.label, x.limits, x.log) == ("", (1, 9), True)
    assert y.ticks == ((0, "0"), (10, "10"), (20, "20"), (40, "Top"))
    assert (figure.legend, figure.legend_entries, figure.legend_columns) == (
        "top left",
        (("z", "Zed"), ("y", "y")),
        2,
    )


@pytest.mark.parametrize(
    ("line", "message"),
    [
        ("scatter y", "X variable"),
        ("scatter who x", "must hold numbers"),
        ("scatter y x if x == 2", "nothing to plot"),
        ("scatter y x, xscale(range(0 5) log)", "above zero"),
        ("scatter y x, m(star)", "not a style"),
        ('scatter y x, title("a", size(small))', "size.small. is not available"),
        ("scatter y z x, legend(order(3))", "no entry 3"),
        ("scatter y z x, legend(pos(9))", "can be 12, 3 or 6"),
        ("scatter y x || line z x", "twoway"),
        ("twoway bar y x", "Use scatter, line or connected"),
        ("graph export a.png", "no graph yet"),
    ],
)
def test_bad_input(draw, line, message):
    with pytest.raises(UserError, match=message):
        draw(line)


def test_graph_export_writes_the_named_or_the_last_graph(draw, session, tmp_path):
    session.painter = lambda figure, kind, width: f"{figure.title} {kind} {width}".encode()
    draw("scatter y x, title(First) name(one) \n scatter z x, title(Second)")
    draw("graph export a.TIFF, width(900) \n graph export b.svg, name(one)")
    for line, message in [("b.svg", "exists"), ("c.eps", "must end in"), ("c.pdf, width(500)", "in pixels")]:
        with pytest.raises(UserError, match=message):
            draw(f"graph export {line}")
    assert {p.name: p.read_bytes() for p in tmp_path.iterdir()} == {
        "a.TIFF": b"Second tif 900",
        "b.svg": b"First svg None",
    }


def test_without_qt_the_message_is_clear(draw, monkeypatch):
    monkeypatch.setitem(sys.modules, "plots.export", None)
    with pytest.raises(UserError, match="Qt could not be loaded"):
        draw("scatter y x \n graph export a.png")


def test_options_from_stata_that_ask_for_what_is_done_anyway(ascites, refused):
    ascites.run("scatter albumin age, graphregion(color(white)) title(Albumin, by age)")
    assert ascites.state.graph.title == "Albumin, by age"
    ascites.run("graph export g.svg, as(svg)")
    refused("graph export g.png, as(pdf)", "ends in .pdf")
    refused("scatter albumin age, graphregion(color(black))", "white")
    refused("scatter albumin age, title(Albumin, size(small))", r"size\(small\) is not available")

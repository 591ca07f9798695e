"""The report as one HTML file that needs no network."""

from collections.abc import Iterable

from plotly.offline import get_plotlyjs

from ted_dsl.report.contents import Section
from ted_dsl.report.drawing import FONTS, Chart
from ted_dsl.report.first_page import FirstPage
from ted_dsl.report.formats.markup import templates
from ted_dsl.report.text.translation import language


def page(first: FirstPage, sections: Iterable[Section]) -> str:
    environment = templates()
    environment.tests["chart"] = lambda part: isinstance(part, Chart)
    return environment.get_template("report.html").render(
        first=first,
        sections={
            each.title: parts for each in sections if each.is_on_page and (parts := each.parts())
        },
        language=language().tag,
        fonts=FONTS,
        plotly=get_plotlyjs(),
    )

"""The HTML templates, which escape all that they are given. They hold no words of their own."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from ted_dsl.errors import printable
from ted_dsl.report.sections.diagram import Diagram
from ted_dsl.report.table import Table, shown
from ted_dsl.report.text.translation import _

_ONE_TABLE = '{% from "table.html" import table %}{{ table(part) }}'


def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("ted_dsl.report.formats"), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["shown"] = shown
    environment.filters["printable"] = printable
    environment.filters["warned"] = lambda text: _("Warning: {text}", text=printable(text))
    return environment


def table_html(table: Table) -> str:
    return str(templates().from_string(_ONE_TABLE).render(part=table))


def diagram_svg(diagram: Diagram) -> str:
    title = _("What is connected to what")
    return templates().get_template("diagram.svg").render(diagram=diagram, title=title)

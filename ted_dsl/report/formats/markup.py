"""The HTML templates, which escape all that they are given. They hold no words of their own."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from ted_dsl.errors import printable
from ted_dsl.report.table import shown
from ted_dsl.report.text.translation import _


def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("ted_dsl.report.formats"), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["shown"] = shown
    environment.filters["printable"] = printable
    environment.filters["warned"] = lambda text: _("Warning: {text}", text=printable(text))
    return environment

"""The HTML templates, which escape all that they are given."""

from jinja2 import Environment, PackageLoader, StrictUndefined

from ted_dsl.errors import printable
from ted_dsl.report.tables import shown


def templates() -> Environment:
    environment = Environment(
        loader=PackageLoader("ted_dsl.report"), autoescape=True, undefined=StrictUndefined
    )
    environment.filters["shown"] = lambda cell: printable(shown(cell))
    return environment

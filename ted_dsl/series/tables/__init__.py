"""Reading a column of a table onto the season's steps."""

from ted_dsl.series.tables.reader import TableReader

__all__ = ["TableReader"]

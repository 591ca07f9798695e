"""The fast engine: an exact dynamic program over the level of one tank (docs/inside-engines.md)."""

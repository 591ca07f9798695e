"""The functions that `ted_dsl` offers, and that the command line calls."""

"""The report's words and numbers, in each language."""

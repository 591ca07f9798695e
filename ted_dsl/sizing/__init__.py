"""Choosing sizes, checking them on fresh samples, and the result."""

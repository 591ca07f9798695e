"""Help for editors: highlighting, and the language server."""

"""What a solve found, how sure that is, and what its user should know."""

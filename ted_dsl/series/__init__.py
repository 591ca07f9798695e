"""Series over the season: calendar profiles, and columns read from tables."""

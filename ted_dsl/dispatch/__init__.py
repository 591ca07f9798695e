"""Running the fleet through a season at least cost."""

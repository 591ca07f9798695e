"""The seasons that are simulated: their weather and demand, what varies, and their weights."""

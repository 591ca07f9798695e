"""The plan of a solve, and the passes over its samples on threads or a cluster."""

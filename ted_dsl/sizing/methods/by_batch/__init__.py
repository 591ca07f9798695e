"""Benders decomposition that dispatches only a batch of the samples at each set of sizes.

Cuts on the mean cost need many passes over all samples. Here the sizes move after every batch, so
one pass finds the optimum and makes cuts at many points, and a second pass proves it.
"""

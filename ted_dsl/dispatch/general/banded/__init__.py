"""An interior-point method for seasons in which each step is tied only to the one before.

Every step has the same variables and rows, so the work on one step is compiled for each study.
A program's `stencil` gives a sample's `standard_form`, and that its `pattern`. `sweeps` and
`elimination` say what is done in a step, `machine_code` compiles that, and `method` iterates.
"""

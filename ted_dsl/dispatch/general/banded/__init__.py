"""An interior-point method for seasons in which each step is tied only to the one before.

Every step has the same variables and rows, so the work on one step is compiled for each study.
A program's `stencil`, with its `running_totals`, gives a sample's `standard_form` and `pattern`.
`sweeps` and `elimination` say what is done in a step, `machine_code` compiles that, and `method`
iterates.
"""

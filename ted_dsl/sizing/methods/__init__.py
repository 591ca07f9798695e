"""Solving sizes and dispatch together: in one program, or by batches of samples."""

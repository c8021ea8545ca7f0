"""Numba kernels on plain arrays, callable from your own compiled code."""

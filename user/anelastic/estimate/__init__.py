"""Estimators of Q: one module or subpackage a method, on a shared spectral-ratio core."""

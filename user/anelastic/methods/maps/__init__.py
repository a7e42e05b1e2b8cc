"""Estimates at many places, smoothed into maps."""

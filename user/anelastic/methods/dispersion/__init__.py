"""Velocity dispersion and Q from uncorrelated vibroseis records."""

"""Interval attenuation by layer stripping of PP and PS reflections (Shekar and Tsvankin, 2011)."""

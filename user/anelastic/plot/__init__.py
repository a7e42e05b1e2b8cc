"""Figures. Matplotlib is slow to import, so programs import these modules only to draw."""

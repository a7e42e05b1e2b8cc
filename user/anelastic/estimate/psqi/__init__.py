"""Prestack Q inversion (Reine, Clark and van der Baan, 2012)."""

"""Prestack Q inversion of CMP gathers, after Reine, Clark and van der Baan (2012)."""

"""Qp and Qs of near-surface layers, from the energy of land shots (El Yadari and Mulder)."""

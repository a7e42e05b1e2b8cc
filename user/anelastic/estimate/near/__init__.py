"""Near-surface Qp and Qs from the energy of a shot gather (El Yadari and Mulder)."""

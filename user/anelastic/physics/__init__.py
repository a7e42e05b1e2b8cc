"""Q laws, layered media, moveout and reflection coefficients."""

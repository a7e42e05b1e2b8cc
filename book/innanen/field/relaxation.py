"""Tabulates a standard linear solid, whose Q is lowest, 20, at 60 Hz."""

import numpy as np

f = np.geomspace(2, 500, 60)
ratio = np.sqrt(1 + 1 / 20**2) + 1 / 20
modulus = (1 + 1j * f / 60 * ratio) / (1 + 1j * f / 60 / ratio)
velocity = 1 / (modulus**-0.5).real
velocity *= 2000 / np.interp(np.log(100), np.log(f), velocity)
table = np.column_stack([f, velocity, modulus.real / modulus.imag])
np.savetxt("relaxation.txt", table, header="freq vphase q", comments="")

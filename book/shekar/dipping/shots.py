"""A line of split-spread shots over a dipping, folded target, recorded on the sea bed."""

import numpy as np
from tracer import EVENTS, Earth

from anelastic import write_rsf

earth = Earth(target=(800, 2500, 1300, 60, 30), water=300, dip=10, fold=30)
offset, shot = (-1500, 50, "Offset", "m"), (-1500, 150, "Shot", "m")
pp, ps, times = zip(
    *(
        earth.shot(np.arange(-1500, 1501, 50.0), source, nt=800)
        for source in range(-1500, 1501, 150)
    ),
    strict=True,
)
for name, traces in (("pp", pp), ("ps", ps)):
    write_rsf(f"{name}.rsf", np.array(traces), [(0, 0.004, "Time", "s"), offset, shot])
for event in EVENTS:
    write_rsf(f"{event}.rsf", np.array([each[event] for each in times]), [offset, shot])

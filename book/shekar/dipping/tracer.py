"""Ray-traced PP and PS gathers over a target whose base dips or folds. Only NumPy is used."""

from dataclasses import dataclass

import numpy as np

EVENTS = ("pptop", "ppbot", "pstop", "psbot")


@dataclass(frozen=True)
class Earth:
    """Shots lie `water` above the receivers. The two layers are (thickness, vp, vs, Qp, Qs).

    The target's thickness is that at x = 0. It changes with `dip`, in degrees, and with a sine of
    height `fold` that is 8 thicknesses long.
    """

    overburden: tuple = (600, 2000, 900, 40, 25)
    target: tuple = (600, 2500, 1300, 60, 30)
    water: float = 0.0
    vwater: float = 1500.0
    dip: float = 0.0
    fold: float = 0.0

    def thickness(self, x):
        size = self.target[0]
        return size + x * np.tan(np.radians(self.dip)) + self.fold * np.sin(np.pi * x / (4 * size))

    def arrival(self, event, source, offsets):
        """At each offset, the time in each leg, and the amplitude; then each leg's 1/Q."""
        up = 1 if event.startswith("pp") else 2
        cover, target = self.overburden, self.target
        p = np.linspace(-0.985, 0.985, 6001) / (1.06 * target[1] if "bot" in event else cover[1])
        legs = [_leg(p, self.water, self.vwater, np.inf), _leg(p, cover[0], cover[1], cover[3])]
        along = p
        if "bot" in event:
            entry = point = source + legs[0][0] + legs[1][0]
            for _ in range(30):
                depth = self.thickness(point)
                point = entry + _leg(p, depth, target[1], target[3])[0]
            legs.append(_leg(p, depth, target[1], target[3]))
            dip = np.arctan((self.thickness(point + 1e-3) - self.thickness(point - 1e-3)) / 2e-3)
            # Snell's law keeps the slowness along the reflector.
            along = p * np.cos(dip) + np.sqrt(target[1] ** -2 - p**2) * np.sin(dip)
            p = np.sin(dip + np.arcsin(np.clip(along * target[up], -1, 1))) / target[up]
            legs.append(_leg(p, depth, target[up], target[up + 2]))
        legs.append(_leg(p, cover[0], cover[up], cover[up + 2]))
        reach, time, _ = np.sum(legs, axis=0)
        # A horizontal geophone records the PS events, which so turn over at the source.
        height = (1 - (along * cover[1]) ** 2 if up == 1 else along * cover[1]) / time
        good = np.abs(p) < 0.985 / cover[up] if "top" in event else np.abs(p) < 0.985 / target[up]
        good &= np.abs(reach) < 1.2 * np.abs(offsets).max() + 1
        *times, height = (
            np.interp(offsets, reach[good], each[good])
            for each in [*(leg[1] for leg in legs), height]
        )
        return np.transpose(times), height, np.array([leg[2, 0] for leg in legs])

    def shot(self, offsets, source=0.0, nt=640, dt=0.004, peak=25.0, power=None):
        """The PP and PS gathers, and the events' times at the peak frequency.

        The law is Kjartansson's. With `power` there is no dispersion, and Q goes as (f/peak)^power.
        """
        f = np.fft.rfftfreq(2 * nt, dt)[1:]
        spectra, times = np.zeros((2, len(offsets), nt + 1), complex), {}
        for index, event in enumerate(EVENTS):
            legs, height, invq = self.arrival(event, source, offsets)
            gamma = np.arctan(invq[:, None]) / np.pi
            slowing = (1j * f / peak) ** -gamma / np.cos(np.pi * gamma / 2)
            if power is not None:
                slowing = 1 - 0.5j * invq[:, None] * (f / peak) ** -power
            pulse = np.exp(-2j * np.pi * f * (legs @ slowing))
            spectra[index // 2, :, 1:] += (
                height[:, None] * pulse * f**2 * np.exp(-((f / peak) ** 2))
            )
            times[event] = legs.sum(axis=1)
        return *np.fft.irfft(spectra)[..., :nt].astype(np.float32), times


def _leg(p, thick, velocity, q):
    """The distance, time and 1/Q of one crossing of a flat layer."""
    time = thick / (velocity * np.sqrt(np.maximum(1 - (p * velocity) ** 2, 1e-9)))
    return np.array([p * velocity**2 * time, time, 0 * time + 1 / q])

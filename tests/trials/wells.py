"""Random zero-offset VSPs, by rays and by full waveforms, and what the field does to them."""

from dataclasses import dataclass

import numpy as np

from anelastic import LayeredModel, model_gather
from trials.rays import Recording, complex_velocity, resonance

DELAY = 0.15  # s, which leaves noise before the first breaks


@dataclass
class Well:
    """Three layers over a half-space. `spectra` lack the wavelet, and `keywords` go to vsp_q."""

    recording: Recording
    model: LayeredModel
    depth: np.ndarray
    spectra: np.ndarray
    keywords: dict

    @classmethod
    def random(cls, generator):
        thick = np.r_[generator.uniform(350, 450), generator.uniform(280, 450, 2), 0]
        vp = generator.uniform(1800, 2300) * np.cumprod(np.r_[1, generator.uniform(1.05, 1.25, 3)])
        q = np.exp(generator.uniform(np.log(25), np.log(100), 4))
        model = LayeredModel(thick, vp, vp / 1.9, 310 * vp**0.25, q, 0.6 * q)
        bases = np.cumsum(thick[:3])
        depth = np.arange(generator.uniform(100, 150), bases[-1] + 40, generator.uniform(22, 30))
        recording = Recording.random(generator, DELAY + np.sum(thick / vp) + 0.4)
        spectra = _primaries(model, depth, recording)
        return cls(recording, model, depth, spectra, {"zint": np.r_[depth[0], bases]})

    def traces(self):
        delay = np.exp(-2j * np.pi * self.recording.frequencies * DELAY)
        return self.recording.traces(self.spectra * delay)

    def waves(self, offset):
        """The full wavefield of a force 5 m deep, with a Ricker and a sampling of its own."""
        peak, dt = min(self.recording.peak, 35), 0.004 if self.recording.peak < 30 else 0.002
        phase = (np.pi * peak * (np.arange(0, 2 * DELAY, dt) - DELAY)) ** 2
        self.keywords |= {"sz": 5, "soffset": offset, "dt": dt}
        return model_gather(
            self.model, [offset], rz=self.depth, source="force", sz=5, dt=dt, fref=peak,
            wavelet=(1 - 2 * phase) * np.exp(-phase), nt=int(self.recording.times[-1] / dt),
        ).traces  # fmt: skip

    def add_tstar(self, tstar):
        f = np.maximum(self.recording.frequencies, 1e-3)
        rate = f * (2j * np.log(f / self.recording.peak) - np.pi)
        self.spectra *= np.exp(np.outer(tstar, rate))


def _primaries(model, depth, recording):
    """The direct wave and its reflections in the far field, with complex spreading and coefficients."""
    velocity = complex_velocity(model.vp, model.qp, recording.frequencies, recording.peak)
    impedance, tops = model.rho[:, None] * velocity, np.r_[0, np.cumsum(model.thick[:-1])]
    reflection = (impedance[:-1] - impedance[1:]) / (impedance[:-1] + impedance[1:])
    down = np.cumprod(np.r_[np.ones_like(velocity[:1]), 1 + reflection], axis=0)
    up = np.cumprod(np.r_[np.ones_like(velocity[:1]), 1 - reflection], axis=0)
    layer = np.searchsorted(tops, depth) - 1
    direct = np.clip(depth[:, None] - tops, 0, np.r_[model.thick[:-1], np.inf])

    def wave(lengths):
        phase = -2j * np.pi * recording.frequencies * (lengths @ (1 / velocity))
        return np.exp(phase) / (velocity[0] * (lengths @ velocity))

    spectra = down[layer] * wave(direct)
    for k, coefficient in enumerate(reflection):
        above = layer <= k
        path = 2 * model.thick * (np.arange(len(tops)) <= k) - direct[above]
        spectra[above] += down[k] * coefficient * up[k] / up[layer[above]] * wave(path)
    return spectra


def add_shots(well, generator, shot=None):
    """A shot for each setting of a tool of 5 to 12 levels, with a t*, size and trigger of its own."""
    if shot is None:
        shot = np.arange(len(well.depth)) // generator.integers(5, 13)
    tstar, size, late = generator.standard_normal((3, shot[-1] + 1))[:, shot]
    well.add_tstar(0.001 * tstar)
    trigger = -2j * np.pi * np.outer(0.0003 * late, well.recording.frequencies)
    well.spectra *= np.exp(0.1 * size[:, None] + trigger)
    return shot


def add_uneven_shots(well, generator):
    """Each shot serves from 3 to 12 levels."""
    add_shots(
        well, generator, np.arange(30).repeat(generator.integers(3, 13, 30))[: len(well.depth)]
    )


def name_shots(well, generator):
    well.keywords["shot"] = add_shots(well, generator) + 1


def state_drift(well, generator):
    """The source's t* changes steadily along the well, by 1 ms rms, and that size is told."""
    well.add_tstar(np.linspace(0, generator.normal(0, 0.001), len(well.depth)))
    well.keywords["drift"] = 0.001


def add_casing(well, generator):
    """Below the end of the casing the tool is clamped less firmly."""
    is_open = well.depth > generator.uniform(*np.quantile(well.depth, [0.15, 0.85]))
    natural = generator.uniform(3.5, 6) * well.recording.peak
    well.spectra[is_open] *= resonance(well.recording.frequencies, natural, 0.3)
    well.add_tstar(is_open * generator.normal(0, 0.001))


def add_coupling(well, generator):
    """A resonance at each level, whose frequency wanders over about 100 m of the well."""
    phases = np.outer(well.depth, generator.normal(0, 0.01, 20)) + generator.uniform(0, 7, 20)
    natural = 4 * well.recording.peak * np.exp(0.08 * np.cos(phases).sum(axis=1, keepdims=True))
    well.spectra *= resonance(well.recording.frequencies, natural, generator.uniform(0.15, 0.4))


def add_tube_wave(well, generator):
    """Undamped and of low frequency; as strong as the direct wave somewhere in the upper half."""
    f, match = well.recording.frequencies, generator.integers(5, len(well.depth) // 2)
    phase = -2j * np.pi * np.outer(well.depth / generator.uniform(1350, 1500), f)
    tube = np.exp(phase - (f / (generator.uniform(0.6, 1) * well.recording.peak)) ** 2)
    sizes = [np.abs(well.recording.traces(each[[match]])).max() for each in (well.spectra, tube)]
    well.spectra += generator.choice([-1, 1]) * sizes[0] / sizes[1] * tube

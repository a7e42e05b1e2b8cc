"""What this chapter's flows share."""

from anelastic.proj import Script

PICKS = "t0=1 vnmo=2100 vslow=1950 vazimuth=20"
GEOMETRY = "offset=${SOURCES[1]} azimuth=${SOURCES[2]}"
# The paper's Hann window and plain spectra, as the steps make them.
PLAIN = "qazratio taper=1 debias=n"


def superbin(name, scene):
    """Makes a `Scene`'s traces, offsets and azimuths, and returns their names."""
    files = [name, f"{name}-offset", f"{name}-azimuth"]
    Script(files, None, "../scene.py", f"{name} start=0.84 end=1.32 {scene}")
    return files

"""What this chapter's flows share."""

from anelastic.proj import Script

PICKS = "t0=1 vnmo=2100 vslow=1950 vazimuth=20"


def superbin(name, scene):
    """Makes a `Scene`'s files, and returns them and the words that give sfqazimuth its geometry."""
    files = [name, f"{name}-offset", f"{name}-azimuth"]
    Script(files, None, "../scene.py", f"{name} start=0.84 end=1.32 {scene}")
    return files, "offset=${SOURCES[1]} azimuth=${SOURCES[2]}"

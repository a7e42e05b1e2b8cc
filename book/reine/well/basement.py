"""The log has no major reflector at depth, so its half-space becomes a hard basement."""

from pathlib import Path

*layers, _ = Path("log.txt").read_text().splitlines()
Path("model.txt").write_text("\n".join([*layers, "0 6000 3400 2950 50 50", ""]))

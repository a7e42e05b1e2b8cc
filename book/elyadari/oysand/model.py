"""Writes the site's published starting model as a layered model; Poisson's ratio gives missing Vp."""

import csv
import math
import sys
from pathlib import Path

lines = ["thick vp vs rho"]
for row in csv.DictReader(Path(sys.argv[1]).read_text(encoding="utf-8-sig").splitlines()):
    vs, nu = float(row["Vs [m/s]"]), float(row["nu [-]"] or "nan")
    vp = float(row["Vp [m/s]"] or vs * math.sqrt((2 - 2 * nu) / (1 - 2 * nu)))
    lines.append(f"{row['h [m]'] or 0} {vp:.1f} {vs:g} {row['rho [kg/m3]']}")
Path("model.txt").write_text("\n".join(lines) + "\n")

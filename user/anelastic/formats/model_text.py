"""Writing a layered model as the table that `read_model` reads."""

from dataclasses import fields

import numpy as np

from anelastic.physics.layers import LayeredModel


def model_text(model: LayeredModel, comment: str = "") -> str:
    """Columns that say no more than their default are left out."""
    plain = LayeredModel(model.thick, model.vp, model.vs, model.rho)
    names = ["thick", "vp", "vs", "rho"]
    names += [
        each.name
        for each in fields(model)
        if not np.array_equal(getattr(model, each.name), getattr(plain, each.name), equal_nan=True)
    ]
    rows = np.column_stack([getattr(model, name) for name in names])
    lines = [f"# {line}" for line in comment.splitlines()]
    lines.append(" ".join(f"{name:>10}" for name in names))
    lines += [" ".join(f"{value:10.7g}" for value in row) for row in rows]
    return "\n".join(lines) + "\n"

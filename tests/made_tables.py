"""Result tables with chosen contents."""

import numpy as np

from anelastic import write_rsf


def write_table(path, columns, axes=(), **keys):
    """The columns broadcast; their last dimension becomes axis 2, which `axes` begin with."""
    rows = np.stack(np.broadcast_arrays(*(np.asarray(c, float) for c in columns.values())), -1)
    write_rsf(path, rows, [(0, 1, "Column"), *axes], columns=",".join(columns), **keys)

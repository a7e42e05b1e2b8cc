"""For scenarios of parameters that do not exist yet. Delete this file once they all do."""

import numpy as np

from anelastic import InputError
from trials.scoring import Outcome


def missed_without(keyword, draw):
    """The draw, but with a NaN outcome for as long as `keyword` is refused as unknown."""

    def guarded(generator):
        try:
            return draw(generator)
        except InputError as error:
            if "unknown" not in str(error) or keyword not in str(error):
                raise
            return [Outcome(np.nan, np.nan, np.nan, 0)]

    return guarded

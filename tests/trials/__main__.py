"""./run trials [seed=N] [only=NAME] [share=X] [workers=N] [record=y]: a row a scenario.

`only` keeps the scenarios whose names start with any of its comma-separated words, and `share`
scales the number of draws. `record=y` puts the rows into docs/trials.md.
The exit status is 1 if a target is missed.
"""

import sys
import time
from concurrent.futures import ProcessPoolExecutor
from functools import cache
from importlib import import_module
from pathlib import Path

import numpy as np

from anelastic.threads import core_count
from trials.record import record_row
from trials.scoring import misses


@cache
def scenarios():
    names = sorted(path.stem for path in Path(__file__).parent.glob("on_*.py"))
    return {each.name: each for name in names for each in import_module(f"trials.{name}").SCENARIOS}


def draw(task):
    name, seed, index = task
    return scenarios()[name].outcomes(seed, index)


def cell(name, value, target):
    text = f"{name} {value:.3g}"
    if target is None:
        return text
    if np.isfinite(target).all():
        return f"{text} [{target.low:.2g} to {target.high:.2g}]"
    return f"{text} [≤{target.high:.2g}]" if target.low < 0 else f"{text} [≥{target.low:.2g}]"


def main(seed="0", only="", share="1", workers=None, record="n"):
    chosen = [each for name, each in scenarios().items() if name.startswith(tuple(only.split(",")))]
    if not chosen:
        sys.exit(f"trials: only={only} starts none of {', '.join(scenarios())}")
    missed = 0
    with ProcessPoolExecutor(int(workers or core_count())) as pool:
        for each in chosen:
            start, count = time.perf_counter(), max(round(float(share) * each.count), 1)
            tasks = [(each.name, int(seed), index) for index in range(count)]
            outcomes = [outcome for drawn in pool.map(draw, tasks) for outcome in drawn]
            if not outcomes:
                print(f"NOT RUN {each.name}: its data are absent", flush=True)
                continue
            score = each.score(outcomes)
            failed = misses(score)
            missed += bool(failed)
            if record == "y":
                record_row(each.name, seed, len(outcomes), score)
            cells = (cell(name, *pair) + " MISS" * (name in failed) for name, pair in score.items())
            print(
                f"{'MISS' if failed else 'held'} {each.name:28} n {len(outcomes)}",
                *cells,
                f"{time.perf_counter() - start:.0f} s",
                sep=" | ",
                flush=True,
            )
    print(f"seed {seed}: {missed} of {len(chosen)} scenarios miss a target")
    sys.exit(bool(missed))


if __name__ == "__main__":
    main(**dict(word.split("=", 1) for word in sys.argv[1:]))

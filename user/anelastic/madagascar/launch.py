"""What a command in $RSFROOT/bin runs: `python -m anelastic.madagascar.launch qpsqi …`."""

import sys
from importlib import import_module

from anelastic.madagascar.interpreter import remedy

if __name__ == "__main__":
    name = sys.argv.pop(1)
    try:
        program = import_module(f"anelastic.M{name}")
    except ModuleNotFoundError as error:
        sys.exit(f"sf{name}: {remedy(sys.executable, [str(error.name).partition('.')[0]])}")
    program.main()

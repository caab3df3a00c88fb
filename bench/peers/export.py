#!/usr/bin/python3
"""Save the stacked dose matrix as A in a MAT v5 file: export.py CASE PROTOCOL OUT. Octave cannot read TROTS's own."""
import sys
from pathlib import Path

import scipy.io

from problem import load

if __name__ == "__main__":
    if len(sys.argv) != 4:
        sys.exit(__doc__)
    scipy.io.savemat(sys.argv[3], {"A": load(Path(sys.argv[1]), Path(sys.argv[2])).matrix.tocsc()})

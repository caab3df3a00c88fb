"""Write the matrices that the tests read. Needs SciPy and Octave. Run it in this folder."""
import gzip
import subprocess
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

DOSE = np.array([[1.5, 0, 2, 0], [0, 0, 0, 0], [0.25, 3, 0, 0]])
SYMMETRIC = np.array([[2.0, -1, 0], [-1, 2, -4], [0, -4, 2]])
SKEW = np.array([[0.0, -1, 3], [1, 0, -4], [-3, 4, 0]])

OCTAVE = """
A = [1.5 0 2 0; 0 0 0 0; 0.25 3 0 0]; S = sparse(A); note = 'text';
save -v7 dose/octave-sparse.mat S; save -v6 dose/octave-full.mat A; save -v7 other/several.mat A S note;
save -text other/octave.txt S; save -ascii other/ascii.txt A;
[i, j, v] = find(S); f = fopen('dose/octave.mtx', 'w');
fprintf(f, '%%%%MatrixMarket matrix coordinate real general\\n3 4 4\\n'); fclose(f);
entries = [i j v]; save -ascii -append dose/octave.mtx entries;
"""


def write_doses() -> None:
    """Every file in dose/ holds DOSE."""
    scipy.io.mmwrite("dose/coordinate.mtx", sp.coo_matrix(DOSE), comment="Gy per unit")
    scipy.io.mmwrite("dose/array.mtx", DOSE)
    Path("dose/coordinate.mtx.gz").write_bytes(gzip.compress(Path("dose/coordinate.mtx").read_bytes(), mtime=0))
    sp.save_npz("dose/csr.npz", sp.csr_matrix(DOSE))
    sp.save_npz("dose/csc-single.npz", sp.csc_matrix(DOSE, dtype="f4"), compressed=False)
    places = ([2, 0, 2, 0, 0, 1], [1, 2, 0, 0, 2, 1])
    sp.save_npz("dose/coo-repeats.npz", sp.coo_matrix(([3, 1.5, 0.25, 1.5, 0.5, 0], places), shape=DOSE.shape))
    sp.save_npz("dose/csr-unsorted.npz", sp.csr_matrix(([2, 1.5, 3, 0.25], [2, 0, 1, 0], [0, 2, 2, 4]), DOSE.shape))
    coo = sp.coo_matrix(DOSE)
    np.savez("dose/coo-coords.npz", format="coo", shape=DOSE.shape, data=coo.data, coords=(coo.row, coo.col))
    np.savez_compressed("dose/savez.npz", DOSE)
    np.save("dose/c.npy", DOSE)
    np.save("dose/fortran-big-single.npy", np.asfortranarray(DOSE.astype(">f4")))
    np.save("dose/half.npy", DOSE.astype("f2"))
    with open("dose/version3.npy", "wb") as file:
        np.lib.format.write_array(file, DOSE.astype(">f8"), version=(3, 0))
    scipy.io.savemat("dose/scipy.mat", dict(A=sp.csc_matrix(DOSE)))


def write_others() -> None:
    for name, matrix in dict(symmetric=SYMMETRIC, skew=SKEW).items():
        scipy.io.mmwrite(f"other/{name}.mtx", sp.coo_matrix(matrix))
        scipy.io.mmwrite(f"other/{name}-array.mtx", matrix.astype(int))
    scipy.io.mmwrite("other/pattern.mtx", sp.coo_matrix(DOSE), field="pattern")
    scipy.io.mmwrite("other/complex.mtx", sp.coo_matrix(DOSE * 1j))
    np.save("other/integer.npy", SKEW.astype(">i2"))
    np.save("other/vector.npy", DOSE[0])
    np.save("other/pickled.npy", np.array([[None]]))
    np.save("other/nan.npy", np.where(DOSE == 3, np.nan, DOSE))
    np.save("other/positions.npy", np.array([[1, 0, 0], [1, 5, 0], [1, 5, -5], [2, 0, 0]]))
    np.savez("other/several.npz", ptv=DOSE, cord=DOSE)
    sp.save_npz("other/dia.npz", sp.dia_matrix(DOSE))
    sp.save_npz("other/infinite.npz", sp.csc_matrix(np.where(DOSE == 3, np.inf, DOSE)))
    sp.save_npz("other/empty.npz", sp.csr_matrix((0, 4)))
    for name, offsets in dict(falling=[0, 3, 2, 4], short=[0, 1, 2, 3]).items():
        np.savez(f"other/{name}.npz", format="csr", shape=(3, 4), data=np.ones(4), indices=range(4), indptr=offsets)


if __name__ == "__main__":
    for folder in ("dose", "other"):
        Path(folder).mkdir(exist_ok=True)
    write_doses()
    write_others()
    # Octave would otherwise name the user and the machine in its text format.
    header = "save_header_format_string('# Created by Octave');"
    subprocess.run(["octave-cli", "--no-history", "--eval", header + OCTAVE], check=True)

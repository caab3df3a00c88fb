"""Check that SciPy reads the values of everyKind from the file named."""
import sys

import scipy.io  # type: ignore


def check(path: str) -> None:
    m = scipy.io.loadmat(path, mat_dtype=True)
    assert m["grid"].tolist() == [[1, 3, 5], [2, 4, 6]]
    assert m["small"].dtype == "float32" and m["small"].item() == 1.5
    assert m["truth"].dtype == bool
    assert m["truth"].tolist() == [[1, 0, 1, 1, 0]]
    assert m["ascii"].item() == "PTV 0-46 Gy"
    assert m["accents"].item() == "\u0152sophage \ufffd"
    assert m["blank"].size == 0 and m["nothing"].shape == (0, 0)
    assert m["holes"].toarray().tolist() == [[0, 2, 0], [3, 0, 0]]
    assert m["lone"].toarray().tolist() == [[0, 7]]
    assert m["void"].shape == (4, 2) and m["void"].nnz == 0
    assert m["mixed"].shape == (1, 3) and m["mixed"][0, 1].item() == "ab"
    inner = m["nested"]["InitialiseRegularisationMatrixID"][0, 0]
    assert inner["x"][0, 0].tolist() == [[8], [9]]
    assert [a.item() for a in m["list"]["a"][0]] == [1, 2]
    assert m["list"]["b"][0, 1].item() == "z"
    assert m["none"].shape == (1, 0)


if __name__ == "__main__":
    check(sys.argv[1])

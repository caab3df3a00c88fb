"""Writes small made-up cases in the layouts of CORT, OpenKBP-Opt and PortPy, with the libraries that those use.

Run it in this folder. means.json gets each structure's mean dose under the fluence 1, 2, 3, ...
"""
import json
from pathlib import Path

import h5py
import numpy as np
import scipy.io
import scipy.sparse

Array = np.ndarray


def pencils(x: Array, y: Array, z: Array, angle: float, places: Array, width: float) -> Array:
    """The dose of each beamlet in each voxel. Lengths are in mm from the isocentre."""
    sine, cosine = np.sin(np.radians(angle)), np.cos(np.radians(angle))
    across, depth = (x * cosine + y * sine)[:, None], (y * cosine - x * sine)[:, None]
    spread = np.exp(-((across - places[:, 0]) ** 2 + (z[:, None] - places[:, 1]) ** 2) / (0.6 * width ** 2))
    return np.where(spread > 0.05, np.round(spread * np.exp(-0.01 * depth) * 64) / 128, 0)


def lattice(xs: Array, ys: Array) -> Array:
    return np.array([(x, y) for y in ys for x in xs], float)


def means(matrix: Array, structures: dict[str, Array]) -> dict[str, float]:
    dose = matrix @ np.arange(1, matrix.shape[1] + 1)
    return {name: dose[rows].mean() for name, rows in structures.items() if len(rows)}


def cort(folder: Path) -> dict[str, float]:
    folder.mkdir(exist_ok=True)
    grid = [("count along x", 14), ("count along y", 12), ("count along z", 5), ("first x", -3.25), ("first y", 2.75),
            ("first z", -1), ("step x", 0.5), ("step y", -0.5), ("step z", 0.5), ("isocentre", "0, 0, 0")]
    (folder / "CTVOXEL_INFO.txt").write_text("".join(f"{label} = {value}\n" for label, value in grid))
    y, x, z = [5 * (index.ravel("F") - (n - 1) / 2) for index, n in zip(np.indices((12, 14, 5)), (12, 14, 5))]
    body = np.hypot(x, y) < 29
    masks = {"BODY": body, "OuterTarget": (np.hypot(x, y) < 11) & (abs(z) < 6), "Core": np.hypot(x - 17, y - 5) < 7,
             "Empty": x > 99}
    structures = {name: np.flatnonzero(mask) for name, mask in masks.items()}
    for name, rows in structures.items():
        scipy.io.savemat(folder / f"{name}_VOILIST.mat", {"v": rows[:, None] + 1.0}, do_compression=True)
    beams = []
    for gantry, couch, columns in [(0, 0, 3), (72, 0, 4), (216, -13, 3), (216, 0, 3)]:
        places = lattice(np.arange(columns) - (columns - 1) / 2, np.array([-0.5, 0.5]))
        beams.append(pencils(x, y, z + couch / 10, gantry, 10 * places, 10) * body[:, None] / 16)
        files = {"D": {"D": scipy.sparse.csc_matrix(beams[-1])},
                 "BEAMINFO": {"gantryAngle": gantry, "couchAngle": couch, "numBeamlets": len(places),
                              "x": places[:, 0], "y": places[:, 1]}}
        if gantry < 100:
            files["beamletSol"] = {"beamx": np.full((len(places), 1), 10.0 + gantry)}
        for ending, content in files.items():
            scipy.io.savemat(folder / f"Gantry{gantry}_Couch{couch}_{ending}.mat", content, do_compression=True)
    return means(np.hstack(beams), structures)


def openkbp(folder: Path) -> dict[str, float]:
    folder.mkdir(exist_ok=True)
    i, j, k = [index.ravel() for index in np.indices((12, 12, 5))]
    x, y, z = 4 * (j - 5.5), 4 * (i - 5.5), 2.5 * (2 - k)
    body = np.hypot(x, y) < 23
    x, y, z, numbers = x[body], y[body], z[body], (((i + 58) * 128 + j + 58) * 128 + k + 60)[body]
    masks = {"PTV70": (np.hypot(x, y) < 7) & (abs(z) < 3), "SpinalCord": np.hypot(x, y - 18) < 4,
             "LeftParotid": np.hypot(x - 18, y) < 5, "possible_dose_mask": x < 99}
    for name, mask in masks.items():
        (folder / f"{name}.csv").write_text(",data\n" + "".join(f"{number},\n" for number in numbers[mask]))
    for name, values in {"dose": 72 - 2 * np.hypot(x, y), "ct": 1000 + 10 * x}.items():
        (folder / f"{name}.csv").write_text(",data\n" + "".join(f"{n},{v:.1f}\n" for n, v in zip(numbers, values)))
    np.savetxt(folder / "voxel_dimensions.csv", [4, 4, 2.5])
    places, labels = lattice(np.arange(-2, 2) + 0.5, np.arange(-1, 2)), [1, 3, 5, 8]
    lines = [f"{32 + row:.0f},{31.5 + column:.0f},{label}\n" for label in labels for column, row in places]
    (folder / "beamlet_indices.csv").write_text("row,column,angle\n" + "".join(lines))
    some = scipy.sparse.coo_matrix(np.hstack([pencils(x, y, z, 40 * (n - 1), 5 * places, 5) for n in labels]))
    matrix = scipy.sparse.coo_matrix((some.data, (numbers[some.row], some.col)), (128 ** 3, len(lines)))
    scipy.sparse.save_npz(folder / "dij.npz", matrix)
    return means(matrix, {name.replace("possible_dose_mask", "BODY"): numbers[mask] for name, mask in masks.items()})


def write_json(path: Path, content: object) -> None:
    path.write_text(json.dumps(content) + "\n")


def portpy(folder: Path) -> None:
    (folder / "Beams").mkdir(parents=True, exist_ok=True)
    k, j, i = np.indices((9, 36, 70))
    x, y, z = i - 36.0, j - 17.5, 3 * (k - 4.0)
    body = np.hypot(x / 33.5, y / 17) < 1
    boxed = body & (abs(z) < 10)
    _, first, rows = np.unique(((k * 99 + j // 4) * 99 + i // 4)[boxed], return_index=True, return_inverse=True)
    voxel_map = np.full(body.shape, -1)
    voxel_map[boxed] = rows
    masks = {"GTV": x ** 2 + y ** 2 + z ** 2 < 16, "PTV": x ** 2 + y ** 2 + z ** 2 < 50,
             "CORD": np.hypot(x, y - 13) < 3, "LUNG_L": body & (x > 2), "HEART": body & (z > 10), "BODY": body}
    with h5py.File(folder / "StructureSet_Data.h5", "w") as file:
        for name, mask in masks.items():
            file.create_dataset(name, data=mask.astype("u1"), compression="gzip", chunks=True)
    write_json(folder / "StructureSet_MetaData.json", [
        {"name": name, "volume_cc": mask.sum() * 0.003, "structure_mask_3d_File": f"StructureSet_Data.h5/{name}",
         "fraction_of_vol_in_calc_box": round(boxed[mask].mean(), 3)} for name, mask in masks.items()])
    for stem, name, cube in [("OptimizationVoxels", "ct_to_dose_voxel_map", voxel_map),
                             ("CT", "ct_hu_3d", np.where(body, 20, -1000).astype("i2"))]:
        with h5py.File(folder / f"{stem}_Data.h5", "w") as file:
            file.create_dataset(name, data=cube, compression="gzip", compression_opts=9, chunks=True)
        step = "resolution_xyz_mm" if stem == "CT" else "ct_voxel_resolution_xyz_mm"
        origin = "origin_xyz_mm" if stem == "CT" else "ct_origin_xyz_mm"
        write_json(folder / f"{stem}_MetaData.json",
                   {origin: [-36, -17.5, -12], step: [1, 1, 3], f"{name}_File": f"{stem}_Data.h5/{name}"})
    write_json(folder / "PlannerBeams.json", {"IDs": [10, 0, 2]})
    for number, angle in [(0, 0), (1, 60), (2, 120), (10, 240)]:
        places = lattice(5 * np.arange(-3, 4), 5 * np.arange(3, -4, -1))
        dose = pencils(x[boxed][first] + 1.5, y[boxed][first] + 1.5, z[boxed][first], angle, places, 5)
        portpy_beam(folder / "Beams", number, angle, places, dose)


def portpy_beam(folder: Path, number: int, angle: int, places: Array, dose: Array) -> None:
    name = f"Beam_{number}_Data.h5"
    entries = scipy.sparse.coo_matrix(dose) if number == 2 else scipy.sparse.csc_matrix(dose).tocoo()
    corner = [dose.shape[0] - 1, dose.shape[1] - 1, 0]
    turn = np.linspace(0, 2 * np.pi, 17)
    outlines = [np.column_stack([7.5 * np.cos(turn), 7.5 * np.sin(turn)])]
    if number == 0:  # an island, with two closed rows below it
        outlines = [0.5 * outlines[0] - [0, 5], 0.1 * outlines[0] + [5, 15]]
    vectors = {"id": np.arange(len(places)), "position_x_mm": places[:, 0], "position_y_mm": places[:, 1],
               "width_mm": np.full(len(places), 5), "height_mm": np.full(len(places), 5)}
    with h5py.File(folder / name, "w") as file:
        triplets = np.vstack([np.column_stack([entries.row, entries.col, entries.data]), corner])
        file.create_dataset("inf_matrix_sparse", data=triplets, chunks=(1000, 3), maxshape=(None, 3), shuffle=True,
                            compression="gzip")
        for key, vector in vectors.items():
            file[f"beamlets/{key}"] = vector.astype("f4")
        for k, outline in enumerate(outlines):
            file[f"BEV_structure_contour_points/PTV/Segment-{k}"] = outline
    write_json(folder / f"Beam_{number}_MetaData.json", {
        "ID": number, "gantry_angle": angle, "couch_angle": 0, "influenceMatrixSparse_tol": 0.01,
        "beamlets": {f"{key}_File": f"{name}/beamlets/{key}" for key in vectors},
        "influenceMatrixSparse_File": f"{name}/inf_matrix_sparse",
        "BEV_structure_contour_points_File": f"{name}/BEV_structure_contour_points"})


if __name__ == "__main__":
    write_json(Path("means.json"), {"cort": cort(Path("cort")), "openkbp": openkbp(Path("openkbp"))})
    portpy(Path("portpy"))

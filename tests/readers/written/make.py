"""Writes tables, matrices and grids as NumPy, SciPy and pandas do."""

import json
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray
from scipy.io import savemat


def matrices(name: str) -> list[NDArray[np.complex128]]:
    rows = np.loadtxt(name, delimiter=",", skiprows=1)
    runs = np.split(rows[:, 5] + 1j * rows[:, 6], np.flatnonzero(np.diff(rows[:, 0])) + 1)
    return [run.reshape(round(len(run) ** 0.5), -1) for run in runs]


for folder in ["tables", "stack", "ragged", "grids", "refused"]:
    Path(folder).mkdir(exist_ok=True)

table = np.loadtxt("stack.csv", delimiter=",", skiprows=1)
values = table[:, 5] + 1j * table[:, 6]
np.savetxt("tables/numpy-complex.txt", np.column_stack([table[:, :5], values]), fmt="%.17g")
pd.DataFrame(table).to_csv("tables/pandas-numbered.csv", index=False)
pd.read_csv("stack.csv").iloc[:, :5].assign(S=values).to_csv("tables/pandas-complex.csv")

stack, ragged = np.array(matrices("stack.csv")), matrices("ragged.csv")
np.save("stack/numpy-c.npy", stack)
np.save("stack/numpy-fortran.npy", np.asfortranarray(stack))
np.save("stack/numpy-big-endian-last.npy", stack.transpose(1, 2, 0).astype(">c16"))
np.save("stack/numpy-table.npy", table)
np.savez_compressed("stack/numpy-compressed.npz", S=stack, energies=[1.5, 1.8], levels=3)
np.savetxt("stack/numpy.txt", np.vstack(list(stack)))
Path("stack/numpy-printed.txt").write_text(np.array2string(stack, precision=16))
savemat("stack/scipy.mat", {"S": stack, "note": "text", "N": np.int32(3)}, do_compression=True)
np.savez("ragged/numpy.npz", *ragged)
savemat("ragged/scipy-4.mat", {f"S{i}": ragged[i] for i in [2, 0, 1]}, format="4")

x, y = np.arange(4.0), np.arange(-1.0, 2.0)
xs, ys = np.meshgrid(x, y)
grid = xs + 10 * ys + xs * ys**2
np.save("grids/numpy-c.npy", grid.astype(np.int16))
np.save("grids/numpy-fortran.npy", np.asfortranarray(grid, dtype=np.float32))
np.savez("grids/numpy-axes.npz", x=x, y=y[::-1], v=grid[::-1].T)
np.savez("grids/numpy-meshgrid.npz", X=xs, Y=ys, V=grid)
savemat("grids/scipy.mat", {"samples": grid.astype(np.int32)})
pd.DataFrame(grid).to_csv("grids/pandas.csv")
Path("grids/python.json").write_text(json.dumps(grid.tolist()))

np.save("refused/objects.npy", np.array([[1], [1, 2]], dtype=object))
np.save("refused/records.npy", np.zeros(2, dtype=[("re", float), ("im", float)]))

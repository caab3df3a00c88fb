"""A statement as a conic programme. Each matrix enters once: if several terms need its rows, those get variables."""
from dataclasses import dataclass, field
from typing import Literal

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import splu

from problem import Vector
from terms import Block, Cost, Statement, Term

FINEST_SHARE = 64  # the denominator up to which a geometric mean is built of second-order cones


@dataclass
class Affine:
    """Rows of matrix·z + offset, in the variables that there were when it was made. One row stands for any number."""
    matrix: sp.csr_matrix
    offset: Vector

    def __len__(self) -> int:
        return len(self.offset)

    def shaped(self, rows: int, columns: int) -> "Affine":
        m = self.matrix
        wide = Affine(sp.csr_matrix((m.data, m.indices, m.indptr), (len(self), columns)), self.offset)
        return wide if rows == len(self) else wide.pick(np.zeros(rows, int))

    def pick(self, rows: np.ndarray) -> "Affine":
        return Affine(self.matrix[rows], self.offset[rows])

    def __add__(self, other: "Affine | float") -> "Affine":
        if not isinstance(other, Affine):
            return Affine(self.matrix, self.offset + other)
        shape = max(len(self), len(other)), max(self.matrix.shape[1], other.matrix.shape[1])
        a, b = self.shaped(*shape), other.shaped(*shape)
        return Affine(a.matrix + b.matrix, a.offset + b.offset)

    def __mul__(self, factor: float) -> "Affine":
        return Affine(self.matrix * factor, self.offset * factor)

    def __sub__(self, other: "Affine | float") -> "Affine":
        return self + other * -1

    def mean(self) -> "Affine":
        return Affine(sp.csr_matrix(self.matrix.mean(axis=0)), self.offset.mean(keepdims=True))


def constant(value: float) -> Affine:
    return Affine(sp.csr_matrix((1, 1)), np.array([value], float))


def stack(parts: list[Affine], columns: int) -> Affine:
    wide = [part.shaped(len(part), columns) for part in parts]
    return Affine(sp.vstack([part.matrix for part in wide], "csr"), np.concatenate([part.offset for part in wide]))


@dataclass
class Cones:
    """Rows that lie in cones of one kind and size, one cone after another."""
    kind: Literal["zero", "nonnegative", "second-order", "exponential", "power"]
    rows: Affine
    size: int
    exponent: float = 0


@dataclass
class Programme:
    """Minimise the costs plus ½ zᵀPz, for z within its bounds and the rows in their cones. The fluence comes first."""
    unit: float  # of the fluence
    lower: Vector = field(default_factory=lambda: np.zeros(0))
    upper: Vector = field(default_factory=lambda: np.zeros(0))
    cost: Affine = field(default_factory=lambda: constant(0))
    squares: list[tuple[int, sp.spmatrix]] = field(default_factory=list)  # blocks of P, each after its first variable
    cones: list[Cones] = field(default_factory=list)

    def variables(self, count: int, lower: float = -np.inf, upper: float = np.inf) -> Affine:
        first = len(self.lower)
        self.lower = np.append(self.lower, np.full(count, lower))
        self.upper = np.append(self.upper, np.full(count, upper))
        return Affine(sp.eye(count, first + count, first, format="csr"), np.zeros(count))

    def require(self, kind: Literal["zero", "nonnegative"], rows: Affine) -> None:
        self.cones.append(Cones(kind, rows, len(rows)))

    def triples(self, kind: Literal["second-order", "exponential", "power"], *parts: Affine, exponent: float = 0
                ) -> None:
        count, columns = max(map(len, parts)), len(self.lower)
        rows = stack([part.shaped(count, columns) for part in parts], columns)
        self.cones.append(Cones(kind, rows.pick(np.arange(3 * count).reshape(3, count).T.ravel()), 3, exponent))

    def add(self, block: Block) -> None:
        if block.terms[0].cost == Cost.QUADRATIC:
            for term in block.terms:
                self.add_quadratic(block, term)
            return
        values, own = Affine(block.matrix * self.unit, np.zeros(block.matrix.shape[0]) + block.offset), None
        if len(values) > 1 and (len(block.terms) > 1 or block.terms[0].cost == Cost.RAMP):
            own, rows = slice(len(self.lower), len(self.lower) + len(values)), values
            self.require("zero", (values := self.variables(len(values))) - rows)
        for term in block.terms:
            if term.cost in (Cost.OPEN_RAMP, Cost.RAMP):
                self.add_ramp(values, term)
            elif own and term.cost == Cost.EXTREME and term.bound is not None:
                bounds = self.upper if term.sign > 0 else self.lower
                bounds[own] = term.sign * np.minimum(term.sign * bounds[own], term.sign * term.bound)
            else:
                self.add_cost(values, term)

    def add_cost(self, values: Affine, term: Term) -> None:
        linear = term.cost == Cost.EXTREME or term.cost == Cost.EUD and term.parameters[0] == 1
        if term.cost == Cost.LTCP:
            costs = self.variables(len(values))
            self.triples("exponential", (values - term.parameters[0]) * -term.parameters[1], constant(1), costs)
            values, linear = costs.mean(), True
        elif linear and term.cost == Cost.EUD:
            values = values.mean()
        if linear and len(values) == 1 and term.bound is None:
            self.cost += values * (term.sign * term.weight)
            return
        level = self.variables(1) if term.bound is None else constant(term.bound)
        self.cost += level * (term.sign * term.weight)
        if linear:
            self.require("nonnegative", (level - values) * term.sign)
            return
        shares, a = self.variables(len(values)), term.parameters[0]
        self.require("zero", shares.mean() - level)
        if a > 1:
            self.geometric(shares, level, values, 1 / a)
        else:
            self.geometric(shares, values, level, 1 / (1 - a))

    def geometric(self, x: Affine, y: Affine, z: Affine, share: float) -> None:
        """x^share · y^(1 − share) ≥ |z|. Clarabel does far better with a few second-order cones than a power cone."""
        if share * FINEST_SHARE % 1:
            self.triples("power", x, y, z, exponent=share)
            return
        if share != 0.5:
            between = self.variables(max(map(len, (x, y, z))))
            self.geometric(x, y, between, 2 * share % 1)
            x, y = between, x if share > 0.5 else y
        self.triples("second-order", x + y, x - y, z * 2)

    def add_ramp(self, values: Affine, term: Term) -> None:
        """The odds u ≥ 0 cost their square. With an outer corner they are e/(1 − e), so (1 + u)(1 − e) ≥ 1."""
        shares = (values - term.parameters[0]) * (1 / term.parameters[1])
        self.squares.append((len(self.lower), 2 * term.weight * sp.eye(len(values))))
        odds = self.variables(len(values))  # its square keeps it from going below 0
        if term.cost == Cost.OPEN_RAMP:
            self.require("nonnegative", odds - shares)
        else:
            self.triples("second-order", odds - shares + 2, odds + shares, constant(2))

    def add_quadratic(self, block: Block, term: Term) -> None:
        square, order = (block.matrix + block.matrix.T) * (self.unit ** 2 / 2), block.matrix.shape[0]
        linear = Affine(sp.csr_matrix(np.zeros(order) + block.offset) * self.unit, np.array([block.constant], float))
        if term.bound is None:
            self.squares.append((0, term.weight * square))
            self.cost += linear * term.weight
            return
        scale = np.sqrt(2 * abs(term.bound)) or 1.0
        room, root = (linear * -1 + term.bound) * scale ** -2, sparse_root(square) / scale
        sides = [room + 0.5, room - 0.5] if linear.matrix.nnz else [constant(np.sqrt(2 * room.offset[0]))]
        rows = stack([*sides, Affine(root, np.zeros(root.shape[0]))], len(self.lower))
        self.cones.append(Cones("second-order", rows, len(rows)))


def sparse_root(square: sp.csr_matrix) -> sp.csr_matrix:
    """R with RᵀR a semidefinite matrix: the steps of a graph's Laplacian, or else a factor with a tiny ridge."""
    edges, unit = sp.triu(square, 1, "coo"), sp.eye(square.shape[0], format="csr")
    if (edges.data <= 0).all() and np.abs(square.sum(axis=0)).max() <= 1e-12 * square.max():
        return sp.csr_matrix(sp.diags(np.sqrt(-edges.data)) @ (unit[edges.row] - unit[edges.col]))
    used = np.flatnonzero(square.diagonal())
    own = square[used][:, used]
    factor = splu((own + sp.diags(1e-10 * own.diagonal())).tocsc(), "MMD_AT_PLUS_A", diag_pivot_thresh=0)
    root = sp.diags(np.abs(factor.U.diagonal()) ** -0.5) @ factor.U
    return sp.csr_matrix(root[:, factor.perm_c] @ unit[used])


def unit_of(statement: Statement) -> float:
    """The uniform fluence that gives the first target its dose. Clarabel can fail if the fluence is not about 1."""
    for block in statement.blocks:
        for term in block.terms:
            ramp_from_below = term.cost in (Cost.RAMP, Cost.OPEN_RAMP) and term.parameters[1] < 0
            dose = term.parameters[0] if term.cost == Cost.LTCP or ramp_from_below else term.sign < 0 and term.bound
            if dose and dose > 0 and block.matrix.sum() > 0:
                return float(dose * block.matrix.shape[0] / block.matrix.sum())
    return 1.0


def state(statement: Statement) -> Programme:
    programme = Programme(unit_of(statement))
    programme.variables(statement.blocks[0].matrix.shape[1], 0, statement.max_fluence / programme.unit)
    for block in statement.blocks:
        if block.terms:
            programme.add(block)
    return programme

"""Algorithms on large networks as a researcher would write them, with sparse matrices and no loop over agents.

A request's numbers are the count of agents, the dimension, the count of edges and the edges' ends. For least squares,
each agent's Hessian and its gradient at zero follow; otherwise agent i has the cost Σₖ (xₖ − sin(k·i))²/2.
The answer is x at the end.
"""

from typing import Callable, Iterable

import numpy as np
from scipy import sparse
from scipy.integrate import solve_ivp

from serve import Request, serve

Array = np.ndarray
STEP = 0.002


class Network:
    def __init__(self, numbers: Array) -> None:
        self.agents, self.dimension, edges = map(int, numbers[:3])
        self.ends = numbers[3:3 + 2 * edges].astype(np.int32).reshape(edges, 2)
        self.data = numbers[3 + 2 * edges:]

    def incidence(self) -> sparse.csr_matrix:
        edges = len(self.ends)
        return sparse.csr_matrix((np.tile([1.0, -1], edges), self.ends.ravel(), 2 * np.arange(edges + 1)), (edges, self.agents))

    def mixing(self, lazy: float) -> "Array | sparse.csr_matrix":
        """Returns I − lazy·(I − W) for Metropolis's weights W; dense where that is faster."""
        b = self.incidence()
        weights = lazy / (1 + np.bincount(self.ends.ravel())[self.ends].max(1))
        w = (sparse.identity(self.agents) - b.T @ sparse.diags(weights) @ b).tocsr()
        return w.toarray() if self.agents < 100 else w

    def centres(self) -> Array:
        return np.sin(np.outer(np.arange(1, self.agents + 1), np.arange(1, self.dimension + 1)))

    def gradient(self) -> Callable[[Array], Array]:
        n, d = self.agents, self.dimension
        if not len(self.data):
            centres = self.centres()
            return lambda x: x - centres
        hessian, offset = self.data[:n * d * d].reshape(n, d, d), self.data[n * d * d:].reshape(n, d)
        return lambda x: (hessian @ x[..., None])[..., 0] + offset


def adpdd(net: Network, r: Request) -> Array:
    n, b, centres = net.agents, net.incidence(), net.centres().ravel()
    bt = b.T.tocsr()

    def field(_: float, y: Array) -> Array:
        x, alpha, weights = y[:n], y[n:2 * n], y[2 * n:]
        apart = b @ x
        lx = bt @ (weights * apart)
        dx = centres - x - lx - bt @ (weights * (b @ alpha))
        return np.concatenate([dx, lx, 0.001 * (apart**2 + (b @ dx) ** 2)])

    start = np.concatenate([np.zeros(2 * n), np.ones(len(net.ends))])
    return solve_ivp(field, (0, r.end), start, method=r.method, rtol=r.rtol, atol=r.atol, t_eval=[r.end]).y[:n, -1]


def kuramoto(net: Network, r: Request) -> Array:
    """Takes sines at the nodes only, by the addition theorem."""
    n, i = net.agents, np.arange(1, net.agents + 1)
    a = sparse.csr_matrix((np.ones(net.ends.size), (net.ends.ravel(), net.ends[:, ::-1].ravel())), (n, n))
    omega = np.sin(i)

    def field(_: float, x: Array) -> Array:
        sin, cos = np.sin(x), np.cos(x)
        return omega + cos * (a @ sin) - sin * (a @ cos)

    return solve_ivp(field, (0, r.end), 2 * np.cos(3 * i), method=r.method, rtol=r.rtol, atol=r.atol, t_eval=[r.end]).y[:, -1]


def nids(net: Network, r: Request) -> Array:
    w, grad = net.mixing(0.5), net.gradient()
    x = np.zeros((net.agents, net.dimension))
    x = last = x - STEP * grad(x)
    for _ in range(int(r.end) - 1):
        descent = x - STEP * grad(x)
        x, last = w @ (x + descent - last), descent
    return x


def gradient_tracking(net: Network, r: Request) -> Array:
    w, grad = net.mixing(1), net.gradient()
    x = np.zeros((net.agents, net.dimension))
    y = last = grad(x)
    for _ in range(int(r.end)):
        x = w @ x - STEP * y
        g = grad(x)
        y, last = w @ y + g - last, g
    return x


def run(r: Request) -> Iterable[float]:
    problems = {"adpdd": adpdd, "kuramoto": kuramoto, "nids": nids, "gradient-tracking": gradient_tracking}
    return problems[r.problem](Network(r.numbers), r).ravel()


serve(run)

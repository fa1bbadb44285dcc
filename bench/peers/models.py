"""The three models' examples as a researcher would write them: vectorised NumPy, and SciPy's solve_ivp.

It answers the requests that serve.h describes. A flow's answer is x at a
twentieth, a fifth and all of the span; that of ADMM is x after `end` iterations.
"""
import numpy as np
from scipy.integrate import solve_ivp

from serve import serve


def sampled(field, y0, size, method, rtol, atol, end):
    calls = iter(range(30_000))

    def counted(t, y):
        next(calls)  # LSODA can stall for good at a switch of the projection
        return field(t, y)

    try:
        done = solve_ivp(counted, (0, end), y0, method=method, rtol=rtol, atol=atol, t_eval=[end / 20, end / 5, end])
    except StopIteration:
        return [np.inf]
    return done.y[:size].T.ravel() if done.success else [np.inf]


def adpdd(*settings):
    incidence = np.array([[1.0, -1, 0], [0, 1, -1]])
    s, c = np.array([1, 1 / 3, 1 / 3]), np.array([1.0, 3, 6])
    hessian = 2 * np.array([[s + 1, -s], [-s, s]]).transpose(2, 0, 1)
    offset = np.column_stack([2 * c, np.zeros(3)])
    ellipse, level = np.array([[6.0, 3], [7, 11], [2, 9]]), np.array([11.0, 7, 20])

    def field(_, y):
        x, alpha, theta, a = y[:6].reshape(3, 2), y[6:12].reshape(3, 2), y[12:15], y[15:]
        laplacian = (incidence.T * a) @ incidence
        lx = laplacian @ x
        dx = offset - (hessian @ x[..., None])[..., 0] - lx - laplacian @ alpha - 2 * theta[:, None] * ellipse * x
        g = (ellipse * x * x).sum(1) - level
        da = 0.1 * ((incidence @ x) ** 2 + (incidence @ dx) ** 2).sum(1)
        return np.concatenate([dx.ravel(), lx.ravel(), g * ((theta > 0) | (g > 0)), da])

    return sampled(field, np.r_[2, -1, 0, 0.5, -2, 2, np.zeros(9), 1, 1], 6, *settings)


def adaptiveflow(*settings):
    adjacency = np.zeros((5, 5))
    adjacency[[1, 2, 3, 4, 0, 2, 4], [0, 1, 2, 3, 4, 0, 1]] = 1
    laplacian = np.diag(adjacency.sum(1)) - adjacency
    centres = np.array([[-4.0, -5], [-8, -10], [-2, -3], [3, 5], [-1, -2]])

    def field(_, y):
        x, v, sigma, w = y[:10].reshape(5, 2), y[10:20].reshape(5, 2), y[20:25], y[25:].reshape(5, 5)
        d = x - centres
        r = np.hypot(d[:, 0], d[:, 1])
        slope = np.array([5 * np.cos(r[0]) / r[0], -10 * np.sin(np.log(r[1])) / r[1] ** 2, 16 / 3 * r[2] ** (-2 / 3),
                          4, (r[4] ** 2 + 4) / (r[4] ** 2 + 2) ** 1.5])
        e = laplacian @ x
        rho = (e * e).sum(1)
        dv = (sigma + rho)[:, None] * e
        dx = -(slope / w.diagonal())[:, None] * d - dv - laplacian @ v
        return np.concatenate([dx.ravel(), dv.ravel(), rho, -(laplacian @ w).ravel()])

    return sampled(field, np.r_[1, -2, -3, 4, 5, 0, 0, 6, -2, -1, np.zeros(10), np.ones(5), np.eye(5).ravel()], 10, *settings)


def admm(_method, _rtol, _atol, end):
    """Ten agents on a ring, with fixed gains and exact steps. z[i, k] is agent i's copy of x[near[i, k]]."""
    i = np.arange(1.0, 11)
    near = (np.arange(10)[:, None] + [-1, 0, 1]) % 10
    own = (near, np.array([2, 1, 0]))  # the copies of each agent's x
    row, d = np.array([-1.0, 2, -1])[:, None], 1 / 3
    one = np.ones(10)
    inverse = np.linalg.inv(np.array([[3 + i / 4, -one], [-one, 2 * one]]).transpose(2, 0, 1))
    offset = np.column_stack([(1 + i / 4) * 3 * np.sin(i) - i, i])
    z, lam, mu = np.zeros((10, 3, 2)), np.zeros((10, 3, 2)), np.zeros((10, 1, 2))
    for _ in range(int(end)):
        x = (inverse @ (offset + (d * z - lam)[own].sum(1))[..., None])[..., 0]
        held = x[near]
        p = held + (lam - row * mu) / d
        s = (row * p).sum(1, keepdims=True) / (1 + 6 / d)
        z = p - row * s / d
        mu += s
        lam += d * (held - z)
    return x.ravel()


serve(lambda r: {"adpdd": adpdd, "adaptiveflow": adaptiveflow, "admm": admm}[r.problem](r.method, r.rtol, r.atol, r.end))

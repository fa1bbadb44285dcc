"""Many forced pendulums, x'' = −x'/2 − sin x + A cos(wt), from x = 0.2 at rest.

A request's numbers are each pendulum's A, and then each one's w. The answer is each x at the end.
"""

from typing import Iterable

import numpy as np

from serve import Request, serve

Array = np.ndarray


def stacked(a: Array, w: Array, r: Request) -> Array:
    """Solves them as one system, so they share their steps and one norm of the error."""
    from scipy.integrate import solve_ivp
    n = len(a)

    def field(t: float, y: Array) -> Array:
        x, v = y[:n], y[n:]
        return np.concatenate([v, a * np.cos(w * t) - 0.5 * v - np.sin(x)])

    start = np.concatenate([np.full(n, 0.2), np.zeros(n)])
    return solve_ivp(field, (0, r.end), start, method=r.method, rtol=r.rtol, atol=r.atol, t_eval=[r.end]).y[:n, -1]


def taylor(a: Array, w: Array, r: Request) -> Array:
    """Compiles heyoka's integrator anew, for a batch of as many registers as the method says."""
    import heyoka as hy
    hy.llvm_state.clear_memcache()
    lanes = int(r.method) * hy.recommended_simd_size()
    x, v = hy.make_vars("x", "v")
    rate = hy.par[0] * hy.cos(hy.par[1] * hy.time) - 0.5 * v - hy.sin(x)
    integrator, ends = hy.taylor_adaptive_batch([(x, v), (v, rate)], np.zeros((2, lanes)), tol=r.rtol), np.empty(len(a))
    for k in range(0, len(a), lanes):
        integrator.set_time(0.0)
        integrator.state[:] = [[0.2], [0]]
        integrator.pars[:] = a[k:k + lanes], w[k:k + lanes]
        integrator.propagate_until(r.end)
        ends[k:k + lanes] = integrator.state[0]
    return ends


def run(r: Request) -> Iterable[float]:
    a, w = r.numbers.reshape(2, -1)
    return {"scipy": stacked, "heyoka": taylor}[r.problem](a, w, r)


serve(run)

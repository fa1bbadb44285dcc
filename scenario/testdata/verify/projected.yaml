# Primal-dual dynamics for (x - 2)^2/2 subject to x <= 1, with the saddle (1, 1).
model: system
states:
  - {name: x, rate: 2 - x - m}
  - {name: m, rate: x - 1, min: 0}
time: {end: 50}
verify:
  starts: {x: [-5, 5], m: [-1, 4]}
  claims:
    - {name: saddle, lyapunov: (x - 1)^2 + (m - 1)^2, derivative: -2*(x - 1)^2}
    - {name: outside, lyapunov: (x - 1)^2 + (m - 1.001)^2}
    - {name: sign, always: m >= 0}
    - {name: limit, converges: {distance: "norm(x - 1, m - 1)"}}

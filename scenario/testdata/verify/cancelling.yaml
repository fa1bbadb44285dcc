# Tight claims whose two sides lose digits differently.
model: system
states:
  - {name: x, rate: -x + u - w}
  - {name: y, rate: 1 - exp(y)}
  - {name: p, rate: q}
  - {name: q, rate: -sin(p)}
inputs: {u: [0, 1], w: [0, 1]}
time: {end: 40}
verify:
  starts: {x: [-1, 1], y: [-1, 1], p: [-1, 1], q: [-1, 1]}
  claims:
    - {name: inputs, lyapunov: x^2/2, derivative: x*(u - w) - x^2}
    - {name: constant, lyapunov: y^2/2, derivative: -2*y*exp(y/2)*sinh(y/2)}
    - {name: swing, lyapunov: 1 - cos(p) + q^2/2}
    - {name: slightly, lyapunov: x^2/2, derivative: x*(u - w) - (1 + 1e-10)*x^2}

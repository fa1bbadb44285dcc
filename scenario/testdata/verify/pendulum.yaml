# The friction is negative within 0.004 of (2.1, -1.3), and V' = 0 all along v = 0.
model: system
states:
  - {name: x, rate: v}
  - {name: v, rate: "-sin(x) - 0.3*v*(1 - 1.2/(1 + 1e4*((x - 2.1)^2 + (v + 1.3)^2)))"}
time: {end: 10}
verify:
  starts: {x: [-3, 3], v: [-2, 2]}
  claims:
    - {name: energy, lyapunov: v^2/2 - cos(x)}
    - {name: nearly, lyapunov: v^2/2 + 1 - cos(x), derivative: 0.06*v^2}

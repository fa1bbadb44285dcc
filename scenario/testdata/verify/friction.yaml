# Dry friction, which ends in sticking.
model: system
states:
  - {name: x, rate: v}
  - {name: v, rate: -x - 0.3*sign(v)}
time: {end: 25}
verify:
  starts: {x: [-2, 2], v: [-2, 2]}
  claims:
    - {name: energy, lyapunov: (x^2 + v^2)/2, derivative: -0.3*abs(v)}
    - {name: energy-fast, lyapunov: (x^2 + v^2)/2, derivative: -0.3001*abs(v)}
    - {name: origin, converges: {distance: abs(x)}}

# Starts beyond 1 escape in finite time.
model: system
states:
  - {name: x, rate: -x + x^3}
time: {end: 20}
verify:
  starts: {x: [-0.5, 1.001]}
  claims:
    - {name: decay, lyapunov: x^2}
    - {name: bounded, always: x <= 1000}
    - {name: below, always: x >= -1}

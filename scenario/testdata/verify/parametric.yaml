# A stiffness that varies at twice the natural frequency pumps the swing up.
model: system
states:
  - {name: x, rate: v}
  - {name: v, rate: -(1 + 0.3*u)*x - 0.1*v}
inputs: {u: [-1, 1]}
time: {end: 100}
verify:
  starts: {x: [-1, 1]}
  claims:
    - {name: bounded, always: abs(x) <= 3}

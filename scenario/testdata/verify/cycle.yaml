# The origin repels within 1e-4, and attracts from further out.
model: system
states:
  - {name: x, rate: v + x*(1e-8 - x^2 - v^2)}
  - {name: v, rate: -x + v*(1e-8 - x^2 - v^2)}
time: {end: 10}
verify:
  starts: {x: [-1, 2], v: [-2, 1]}
  claims:
    - {name: decay, lyapunov: x^2 + v^2}

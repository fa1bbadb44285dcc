# V rises only within 0.007 of one point in four states.
model: system
define: {k: "1 - 1.5/(1 + 1e4*((a - 1.37)^2 + (b + 0.71)^2 + (c - 2.13)^2 + (d + 2.59)^2))"}
states:
  - {name: a, rate: -k*a}
  - {name: b, rate: -k*b}
  - {name: c, rate: -k*c}
  - {name: d, rate: -k*d}
time: {end: 5}
verify:
  starts: {a: [-3, 3], b: [-3, 3], c: [-3, 3], d: [-3, 3]}
  claims:
    - {name: decay, lyapunov: a^2 + b^2 + c^2 + d^2}

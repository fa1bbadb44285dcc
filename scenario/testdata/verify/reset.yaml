# V falls slowly in flight, and rises only at a jump from within 0.022 of (1.3, -0.7).
model: system
define: {k: "0.5 + 0.8/(1 + 1250*((x - 1.3)^2 + (y + 0.7)^2))"}
states:
  - {name: x, rate: -0.01*x}
  - {name: y, rate: -0.01*y}
events:
  - {name: reset, every: 1, set: {x: k*x, y: k*y}}
time: {end: 5}
verify:
  starts: {x: [-3, 3], y: [-3, 3]}
  claims:
    - {name: decay, lyapunov: x^2 + y^2}

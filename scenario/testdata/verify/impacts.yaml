# The first ball is elastic, and the second comes to rest after infinitely many impacts.
model: system
states:
  - {name: h, start: 1, rate: v}
  - {name: v, rate: -9.81}
  - {name: g, start: 1, rate: w}
  - {name: w, rate: -9.81}
events:
  - {name: elastic, guard: h, direction: down, set: {v: -v, h: 0}}
  - {name: lossy, guard: g, direction: down, set: {w: -0.6*w}}
time: {end: 10}
verify:
  starts: {h: [0.1, 2], g: [0.1, 5], v: [-1, 1]}
  claims:
    - {name: kept, lyapunov: v^2/2 + 9.81*h}
    - {name: kept-too, lyapunov: -v^2/2 - 9.81*h}
    - {name: lost, lyapunov: w^2/2 + 9.81*g}
    - {name: gained, lyapunov: -w^2/2 - 9.81*g}
    - {name: floor, always: "min(h, g) >= 0"}
    - {name: ceiling, always: h <= 2.05}

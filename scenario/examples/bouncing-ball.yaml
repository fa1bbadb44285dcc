# A ball that keeps 80% of its speed at each bounce.
# The bounces accumulate at t = 9: set time.end = 10 to see the run end as `zeno`.
model: system
constants: {g: 10, restitution: 0.8}
states:
  - {name: h, start: 5, rate: v}
  - {name: v, start: 0, rate: -g}
events:
  - {name: bounce, guard: h, direction: down, set: {v: -restitution*v}}
metrics: {energy: v^2/2 + g*h}
time: {end: 8}
verify:
  starts: {h: [5, 10]}
  claims:
    - {name: energy, lyapunov: v^2/2 + g*h}

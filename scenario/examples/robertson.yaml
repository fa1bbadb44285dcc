# Robertson's chemical kinetics: stiff, over eleven decades of time.
model: system
define:
  slow: 0.04*a
  fast: 1e4*b*c
  fastest: 3e7*b^2
states:
  - {name: a, start: 1, rate: fast - slow}
  - {name: b, start: 0, rate: slow - fast - fastest, atol: 1e-18}
  - {name: c, start: 0, rate: fastest}
metrics: {total: a + b + c}
time: {end: 1e11}
solver: {rtol: 1e-7, atol: 1e-14}

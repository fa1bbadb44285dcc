# Robertson's reactions conserve their total.
model: system
states:
  - {name: a, start: 1, rate: -0.04*a + 1e4*b*c}
  - {name: b, rate: 0.04*a - 1e4*b*c - 3e7*b^2}
  - {name: c, rate: 3e7*b^2}
time: {end: 1000}
verify:
  starts: {a: [0.5, 1]}
  claims:
    - {name: total, lyapunov: a + b + c}
    - {name: positive, always: b >= 0}
    - {name: product, grows: c}
    - {name: trace, always: b <= 3.6e-5}

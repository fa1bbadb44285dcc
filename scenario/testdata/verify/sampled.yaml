# A held feedback: each period multiplies x by exactly 0.5.
model: system
states:
  - {name: x, rate: held}
  - {name: held, rate: 0}
  - {name: clock, rate: 1}
events:
  - {name: sample, every: 0.25, set: {held: -2*x, clock: 0}}
time: {end: 6}
verify:
  starts: {x: [-2, 2]}
  claims:
    - {name: falls, lyapunov: x^2}
    - {name: both, lyapunov: x^2 + held^2}
    - {name: timer, always: 0 <= clock <= 0.25}
    - {name: timer-short, always: clock <= 0.2499}
    - {name: rate, exponential: {size: abs(x), rate: 4*log(2), overshoot: 2.2}}
    - {name: rate-high, exponential: {size: abs(x), rate: 3, overshoot: 2.2}}

# The gains are both sqrt(5), for an input along (1, -2).
model: system
states:
  - {name: x, rate: -x + u - 2*w}
inputs: {u: [-1, 1], w: [-1, 1]}
time: {start: 2, end: 42}
verify:
  starts: {x: [-1, 1]}
  claims:
    - {name: iss, iss: {size: abs(x), transient: size0*exp(2 - t), gain: sqrt(5)*sup}}
    - {name: iss-low, iss: {size: abs(x), transient: size0*exp(2 - t), gain: 2.2*sup}}
    - {name: l2, l2_gain: {output: [x], below: sqrt(5)}}
    - {name: l2-low, l2_gain: {output: [x], below: 2.1}}
    - {name: supply, lyapunov: x^2, derivative: 5*(u^2 + w^2) - x^2}
    - {name: supply-low, lyapunov: x^2, derivative: 4.99*(u^2 + w^2) - x^2}
    - {name: cone, lyapunov: sqrt(x^2), derivative: abs(u - 2*w) - abs(x)}
    - {name: fades, converges: {distance: abs(x)}}

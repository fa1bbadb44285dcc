# A broad resonance of gain 1.2 near frequency 0.7, and a sharp one of gain 2.5 at 23.
model: system
states:
  - {name: x, rate: v}
  - {name: v, rate: -x - v + u}
  - {name: p, rate: 23*q}
  - {name: q, rate: -23*p - 0.4*q + u}
inputs: {u: [0, 1]}
time: {end: 40}
verify:
  claims:
    - {name: loose, l2_gain: {output: [x, p], below: 2.51}}
    - {name: tight, l2_gain: {output: [x, p], below: 1.25}}

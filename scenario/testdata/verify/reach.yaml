# A sinusoid drives x to 3.37 at most, and a square wave at resonance to 4.27.
model: system
states:
  - {name: x, rate: v}
  - {name: v, rate: -x - 0.3*v + u}
inputs: {u: [-1, 1]}
time: {end: 60}
verify:
  claims:
    - {name: wide, always: -4.3 <= x <= 4.3}
    - {name: narrow, always: -4.1 <= x <= 4.1}
    - {name: iss-low, iss: {size: abs(x), gain: 4.1*sup}}

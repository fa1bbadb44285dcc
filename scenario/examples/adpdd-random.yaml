# Adaptive primal-dual dynamics: ten steep quadratics on a random graph.
# Example 2 of Bansode et al. The curvatures are the paper's. It gives neither the
# graph nor the minimisers, so they follow from the seed. Compare params.gain = 0.
model: adpdd
seed: 1
graph: {kind: random, nodes: 10, probability: 0.4}
dimension: 1
agents:
  - cost: 136*(x1 - normal(0, 1))^2/2
  - cost: 439*(x1 - normal(0, 1))^2/2
  - cost: 355*(x1 - normal(0, 1))^2/2
  - cost: 298*(x1 - normal(0, 1))^2/2
  - cost: 302*(x1 - normal(0, 1))^2/2
  - cost: 350*(x1 - normal(0, 1))^2/2
  - cost: 327*(x1 - normal(0, 1))^2/2
  - cost: 398*(x1 - normal(0, 1))^2/2
  - cost: 353*(x1 - normal(0, 1))^2/2
  - cost: 294*(x1 - normal(0, 1))^2/2
params: {gain: 0.01}
time: {end: 5000}

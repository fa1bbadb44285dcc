# Adaptive primal-dual dynamics: three agents, each with a private constraint.
# Example 1 of Bansode et al., "Accelerated Distributed Primal-Dual Dynamics Using
# Adaptive Synchronization". The optimum is (0.981626, 0.152220); the point that the
# paper prints, (1.4099, 0.8966), violates the first two constraints.
model: adpdd
graph: {nodes: 3, edges: [[1, 2], [2, 3]]}
dimension: 2
agents:
  - {cost: (x1 - x2)^2 + (x1 - 1)^2, constraints: [6*x1^2 + 3*x2^2 <= 11], start: [2, -1]}
  - {cost: (x1 - x2)^2/3 + (x1 - 3)^2, constraints: [7*x1^2 + 11*x2^2 <= 7], start: [0, 0.5]}
  - {cost: (x1 - x2)^2/3 + (x1 - 6)^2, constraints: [2*x1^2 + 9*x2^2 <= 20], start: [-2, 2]}
params: {gain: 0.1}
time: {end: 60}
solver: {rtol: 1e-8, atol: 1e-10}

# Nonconvex costs over an unbalanced directed network.
# Example 1 of Zhang et al., "Fully Distributed Continuous-Time Algorithm for Nonconvex
# Optimization over Unbalanced Directed Networks". The digraph is a stand-in for their
# Fig. 1. These costs have the minimiser (2.003888, 3.304834), not the printed
# (1.4136, 2.53658).
model: adaptiveflow
graph: {nodes: 5, directed: true, edges: [[1, 2], [2, 3], [3, 4], [4, 5], [5, 1], [1, 3], [2, 5]]}
dimension: 2
agents:
  - {cost: "5*sin(norm(x1 + 4, x2 + 5))", start: [1, -2]}
  - {cost: "10*cos(ln(norm(x1 + 8, x2 + 10)))", start: [-3, 4]}
  - {cost: "4*norm(x1 + 2, x2 + 3)^(4/3)", start: [5, 0]}
  - {cost: "2*norm(x1 - 3, x2 - 5)^2", start: [0, 6]}
  - {cost: "norm(x1 + 1, x2 + 2)^2/sqrt(norm(x1 + 1, x2 + 2)^2 + 2)", start: [-2, -1]}
time: {end: 100}
solver: {rtol: 1e-8, atol: 1e-10}

# Economic dispatch by ADMM: three buses on a line serve the loads 1, 2 and 3.
# x is (generation, voltage angle), and each row is the power balance at one bus.
# The optimum generates (24, 12, 6)/7.
model: admm
graph: {nodes: 3, edges: [[1, 2], [2, 3]]}
dimension: 2
agents: [{cost: x1^2/2 + x2^2/2}, {cost: x1^2}, {cost: 2*x1^2}]
coupling:
  - {agent: 1, terms: {1: [[1, -2]], 2: [[0, 2]]}, rhs: [1]}
  - {agent: 2, terms: {1: [[0, 2]], 2: [[1, -5]], 3: [[0, 3]]}, rhs: [2]}
  - {agent: 3, terms: {2: [[0, 3]], 3: [[1, -3]]}, rhs: [3]}
time: {end: 20000}
stop: {tolerance: 1e-8}

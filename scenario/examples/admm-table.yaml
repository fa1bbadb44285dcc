# ADMM, Table I: a sweep of fixed gains against the paper's law, for 5 to 100 agents.
# The experiment of Rahman, Qu and Namerikawa: a ring and two random graphs, five starts,
# 30,000 iterations. The paper gives no costs, rows or gamma, so the problem is another.
# Runs stop by the paper's rule, which can be met far from the optimum: see the column error.
# For a line for each size and law: saddleflow sweep example:admm-table --over graph,seed
model: admm
graph: {kind: ring, nodes: 10}
dimension: 1
agents: {cost: (2 + cos(i))*(x1 - 3*sin(i))^2/2, start: ["uniform(-5, 5)"]}
params: {law: paper, x_step: gradient, step: 0.1, w: 1, gamma: 0.1}
time: {end: 30000, every: 500}
stop: {tolerance: 1e-4, metric: paper_residual}
sweep:
  graph:
    - {kind: ring}
    - {kind: ring-with-chords, max_degree: 5, seed: 1}
    - {kind: ring-with-chords, max_degree: 5, seed: 2}
  graph.nodes: [5, 10, 25, 50, 100]
  params.law: [fixed, paper]
  seed: [1, 2, 3, 4, 5]

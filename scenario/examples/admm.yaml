# Distributed ADMM with adaptive gains: ten agents on a ring agree on one minimiser.
# The framework of Rahman, Qu and Namerikawa, "Improving Rate of Convergence via Gain
# Adaptation in Multi-Agent Distributed ADMM Framework". Compare params.law = fixed
# and paper; `balance` is not the paper's law.
model: admm
graph: {kind: ring, nodes: 10}
dimension: 2
agents:
  cost: (1 + i/4)*(x1 - 3*sin(i))^2/2 + (x1 - x2 + i)^2/2
  start: [cos(i), i/2]
params: {law: balance}
time: {end: 20000}
stop: {tolerance: 1e-8}

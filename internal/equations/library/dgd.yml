# Distributed gradient descent. With a constant step it rests beside the optimum.
source: 'Nedić and Ozdaglar, "Distributed Subgradient Methods for Multi-Agent Optimization"'
params: {step: 0.01}
states:
  - {name: x, next: mix(x) - step*grad(x)}

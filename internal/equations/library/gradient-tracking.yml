# Gradient tracking (DIGing): y follows the mean of the agents' gradients.
source: 'Nedić, Olshevsky and Shi, "Achieving Geometric Convergence for Distributed Optimization over Time-Varying Graphs"'
params: {step: 0.01}
define: {moved: mix(x) - step*y}
states:
  - {name: x, next: moved}
  - {name: y, start: grad(x), next: mix(y) + grad(moved) - grad(x)}

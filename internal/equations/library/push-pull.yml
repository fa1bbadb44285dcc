# Gradient tracking on digraphs: estimates are pulled, and gradients pushed.
source: 'Pu, Shi, Xu and Nedić, "Push-Pull Gradient Methods for Distributed Optimization in Networks"'
params: {step: 0.01}
define: {moved: mix(x - step*y)}
states:
  - {name: x, next: moved}
  - {name: y, start: grad(x), next: push(y) + grad(moved) - grad(x)}

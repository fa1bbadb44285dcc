model: admm
graph: {kind: path, nodes: 3}
dimension: 1
agents: {cost: (x1 - i)^2}
params: {law: fixed}
time: {end: 600}
verify:
  published: []
  claims:
    - {name: optimum, converges: {distance: abs(x_3 - 2)}}
    - {name: descent, lyapunov: objective}

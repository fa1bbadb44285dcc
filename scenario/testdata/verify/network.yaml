model: adpdd
graph: {kind: ring, nodes: 4}
dimension: 1
agents: {cost: (x1 - i)^2}
time: {end: 40}
verify:
  published: []
  starts: {x: [-1, 1]}
  claims:
    - {name: connectivity, grows: lambda2}
    - {name: weight, lyapunov: -weights_2}
    - {name: balance, always: 0 <= alpha_1 + alpha_2 + alpha_3 + alpha_4 <= 0}
    - {name: optimum, converges: {distance: abs(x_1 - 2.5), within: 1e-4}}
    - {name: agreement, lyapunov: consensus}
    - {name: ordered, always: x_1_1 <= x_4_1 + 1.9}

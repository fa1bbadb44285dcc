# The adaptive primal-dual dynamics with event-triggered broadcasts, which are counted.
# Bansode et al. name this as their next step. The trigger is ours, and no theorem covers it.
model:
  name: event-triggered-adpdd
  params: {gain: 0.1, threshold: 0.5, decay: 0.25}
  define:
    stale: norm(x - x_sent, alpha - alpha_sent)
  states:
    - {name: x, rate: -grad(x) - sum_j(weights*(x_sent - x_sent_j + alpha_sent - alpha_sent_j))}
    - {name: alpha, rate: sum_j(weights*(x_sent - x_sent_j))}
    - {name: x_sent, start: x, rate: 0}
    - {name: alpha_sent, rate: 0}
    - {name: weights, per: edge, start: a_ij, rate: gain*norm(x_sent_i - x_sent_j)^2}
    - {name: count, size: 1, rate: 0}
  events:
    - {name: send, when: stale >= threshold*exp(-decay*t), set: {x_sent: x, alpha_sent: alpha, count: count + 1}}
  metrics: {broadcasts: sum_i(count)}
graph: {kind: ring, nodes: 6}
agents: {cost: (x1 - i)^2/2, start: 3*sin(i)}
time: {end: 40}

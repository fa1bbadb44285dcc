# Consensus in which an agent broadcasts only when its last message has grown stale.
source: 'Seyboth, Dimarogonas and Johansson, "Event-Based Broadcasting for Multi-Agent Average Consensus"'
params: {floor: 1e-4, threshold: 0.4, decay: lambda2/2}
states:
  - {name: x, rate: -lap(held)}
  - {name: held, start: x, rate: 0}
  - {name: count, size: 1, rate: 0}
events:
  - {name: send, when: norm(x - held) >= floor + threshold*exp(-decay*t), set: {held: x, count: count + 1}}
metrics: {broadcasts: sum_i(count)}

# Four agents on a ring fit 80 coefficients to 100 random equations.
# The size and the gain are those of Bansode et al.; the data follow from the seed.
model: adpdd
seed: 1
graph: {kind: ring, nodes: 4}
data:
  generate: {rows: 100, columns: 81, value: "normal(0, 1)"}
  task: least-squares
  target: c81
params: {gain: 0.1, ceiling: 100}
time: {end: 100}

# Least squares with every coefficient held within [-1, 1].
# The size and the gain are those of Bansode et al.; the data follow from the seed.
model: adpdd
seed: 1
graph: {kind: ring, nodes: 4}
data:
  generate:
    rows: 20
    columns:
      a: normal(0, 1)
      b: normal(0, 1)
      c: normal(0, 1)
      d: normal(0, 1)
      y: 2*a - 1.5*b + 0.5*c + normal(0, 0.1)
  task: least-squares
  target: y
  lower: -1
  upper: 1
params: {gain: 2, ceiling: 100}
time: {end: 100}

# Four agents train one support vector machine on two overlapping clouds of points.
# x is w, then b. This is the working form; params.printed = true is the form of
# Bansode et al., which does not reach the optimum.
model: adpdd
seed: 1
graph: {kind: ring, nodes: 4}
data:
  generate:
    rows: 40
    columns:
      class: (-1)^row
      p: class + normal(0, 1)
      q: class/2 + normal(0, 1)
  task: svm
  target: class
  c: 1
params: {gain: 0.01, ceiling: 10}
time: {end: 1000}

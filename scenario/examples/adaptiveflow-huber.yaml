# Five sensors estimate the location (1, 2, 3) under the Huber loss.
# Example 2 of Zhang et al.: 500 readings each, of variance 0.01*i at sensor i.
# The digraph is a stand-in for their Fig. 1, and the readings follow from the seed.
model: adaptiveflow
seed: 1
graph: {nodes: 5, directed: true, edges: [[1, 2], [2, 3], [3, 4], [4, 5], [5, 1], [1, 3], [2, 5]]}
data:
  generate: {rows: 2500, columns: 3, value: "normal(column, sqrt(0.01*i))"}
  task: huber
  threshold: 0.5
time: {end: 100}

# Average consensus: each agent moves toward those it hears. It reads no cost.
source: 'Olfati-Saber and Murray, "Consensus Problems in Networks of Agents with Switching Topology and Time-Delays"'
params: {gain: 1}
states:
  - {name: x, rate: -gain*lap(x)}

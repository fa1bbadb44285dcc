# EXTRA in its proximal form, with the second mixing matrix (I + W)/2.
# owed sums (I - W)x/2 over the past, which gives the printed two-step recursion with one message.
source: 'Shi, Ling, Wu and Yin, "A Proximal Gradient Algorithm for Decentralized Composite Optimization"'
params: {step: 0.01}
states:
  - {name: x, next: "prox_nonsmooth(mix(x) - owed - step*grad_smooth(x), step)"}
  - {name: owed, next: owed + (x - mix(x))/2}

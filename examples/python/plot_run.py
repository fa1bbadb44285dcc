"""Load a saddleflow run file and plot it: python3 plot_run.py RUN.h5 FIGURE.png"""

import sys

import h5py
import matplotlib.pyplot as plt

path, output = sys.argv[1:]
with h5py.File(path, "r") as run:
    t = run["t"][:]
    # A network's x is (row, agent, dimension); a system has one series for each state.
    names = ["x"] if "graph" in run else [name.decode() for name in run["meta/blocks"]]
    states = {name: run["state"][name][:].reshape(len(t), -1) for name in names}
    residual = run["metrics/residual"][:] if "graph" in run else None
    fired = run["events/t"][:]
    print(f"{run.attrs['model']}: {run.attrs['status']}, {len(t)} rows, {len(fired)} events")
print(f"last {names[0]}:", *(f"{v:.6f}" for v in states[names[0]][-1]))

figure, axes = plt.subplots(len(states) + (residual is not None), sharex=True, squeeze=False)
for ax, (name, values) in zip(axes.flat, states.items()):
    ax.plot(t, values)
    ax.set_ylabel(name)
    ax.plot(fired, [1] * len(fired), "k|", transform=ax.get_xaxis_transform(), clip_on=False)
if residual is not None:
    axes.flat[-1].semilogy(t, residual)
    axes.flat[-1].set_ylabel("residual")
axes.flat[-1].set_xlabel("t")
figure.savefig(output)

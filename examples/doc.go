// Package examples holds scripts that load and plot a run file: python/plot_run.py,
// and matlab/plot_run.m for MATLAB and Octave. Its tests run them with h5py and
// Octave; MATLAB itself is untested.
package examples

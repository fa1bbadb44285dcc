// Package record writes and reads run files: HDF5 files that hold the rows,
// events and outcome of a simulation, and all that is needed to repeat it.
//
// [Create] starts a run file and [Resume] continues one. Rows stream to the
// disk, so memory does not grow with the length of a run, and the file is valid
// at every moment: if the process is killed, it holds the rows up to the last
// commit, with the status [Running]. [Open] reads a run file, also one that is
// still being written, without loading it.
//
// [CreateSweep] gathers many runs and their summary in one file, and
// [OpenSweep] reads it. [KindOf] tells the two kinds apart.
//
// The package knows no model: a state is a list of named blocks of numbers.
// The layout of the files is described in docs/run-file.md.
package record

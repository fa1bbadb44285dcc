// Package sweep runs the grid of a scenario into one file, and long searches of
// the published claims, on the cores of one machine, on a Slurm cluster, or in
// shards under any other scheduler.
//
// A run depends only on its own scenario values, so results do not depend on how
// the work is divided. Finished runs are kept in a folder beside the output until
// that is complete, and a sweep that is started again does only what is missing.
//
// [Run] and [Merge] make a sweep file, and [Group] makes a table of its summary.
// [Search] and [MergeSearch] do the like for claims.
package sweep

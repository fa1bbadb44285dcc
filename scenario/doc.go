// Package scenario turns a scenario file into a model and its settings, and runs it.
//
// [Load] reads a file or a built-in example, [Scenario.Build] checks it and
// compiles its expressions, and [Simulation.Run] simulates into a run file.
// [Resume] goes on from the last row of one. The format is described in
// docs/scenarios.md.
//
// Every fault in a scenario is an [*Error], which gives the file, the line and
// the cause.
package scenario

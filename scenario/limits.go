package scenario

// Limits on a scenario. Each is checked before the memory that it guards is
// allocated. docs/scenarios.md lists them.
const (
	maxDimension = 2_000     // of x; Hessians are dense
	maxCells     = 5_000_000 // of a generated table
	maxRows      = 100_000_000
	maxRunBytes  = 1 << 40 // that a grid may ask to be saved
)

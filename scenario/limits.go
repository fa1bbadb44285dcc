package scenario

// Limits on a scenario. Each is checked before the memory that it guards is
// allocated. docs/scenarios.md lists them.
const (
	maxBytes     = 8 << 20    // of the file, also with its aliases expanded
	maxValues    = 2_000_000  // in the file, with its aliases expanded
	maxNesting   = 32         // of lists and mappings
	maxAliases   = 100_000    // uses of YAML aliases
	maxKeys      = 10_000     // in one mapping; the YAML parser is quadratic in them
	maxDimension = 2_000      // of x; Hessians are dense
	maxNumbers   = 50_000_000 // agents times dimension, or times constraints
	maxCells     = 5_000_000  // of a generated table
	maxRows      = 100_000_000
	maxRunBytes  = 1 << 40 // that a grid may ask to be saved
)

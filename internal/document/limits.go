package document

// Limits on a document. Each is checked before the memory that it guards is
// allocated. docs/scenarios.md lists them.
const (
	MaxBytes   = 8 << 20    // of the file, also with its aliases expanded
	MaxNumbers = 50_000_000 // that a template may expand to
	maxValues  = 2_000_000  // in the file, with its aliases expanded
	maxNesting = 32         // of lists and mappings
	maxAliases = 100_000    // uses of YAML aliases
	maxKeys    = 10_000     // in one mapping; the YAML parser is quadratic in them
)

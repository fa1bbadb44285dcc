// Package release holds only tests: of the promises that a release makes, and
// of the manual.
package release

package sweep

import (
	"crypto/sha256"
	"errors"
	"fmt"
	"slices"
	"strings"

	"github.com/saddleflow/saddleflow/record"
)

// ErrChanged is the cause of a refusal to mix results with those of other work.
var ErrChanged = errors.New("refusing to mix them")

// An identity is all that results depend on. Paths and the number of workers are
// no part of it.
type identity struct {
	Version string
	Shard   Shard

	Fingerprint string         `json:",omitempty"` // of a scenario
	Inputs      []record.Input `json:",omitempty"`
	SummaryOnly bool           `json:",omitempty"`

	Claims []string `json:",omitempty"`
	Trials int      `json:",omitempty"`
	Seed   uint64   `json:",omitempty"`
}

// difference says what results of the identity old were made with, if that is
// not what id asks for.
func (id identity) difference(old identity) string {
	switch {
	case old.Fingerprint != id.Fingerprint:
		return "a different scenario"
	case !slices.Equal(old.Claims, id.Claims):
		return "other claims (" + strings.Join(old.Claims, " ") + ")"
	case old.Trials != id.Trials:
		return "another number of trials"
	case old.Seed != id.Seed:
		return fmt.Sprintf("the seed %d", old.Seed)
	case old.Version != id.Version:
		return fmt.Sprintf("saddleflow %s, not %s", old.Version, id.Version)
	case old.Shard != id.Shard:
		return fmt.Sprintf("shard %v, not %v", old.Shard, id.Shard)
	case old.SummaryOnly && !id.SummaryOnly:
		return "--summary-only"
	case !old.SummaryOnly && id.SummaryOnly:
		return "whole runs, not --summary-only"
	}
	for _, in := range slices.Concat(id.Inputs, old.Inputs) {
		if !slices.Contains(id.Inputs, in) || !slices.Contains(old.Inputs, in) {
			return "different contents of " + in.Path
		}
	}
	return ""
}

// refuse returns an error if the results at path, whose identity is old, are not of id.
func (id identity) refuse(path string, old identity) error {
	if why := id.difference(old); why != "" {
		return fmt.Errorf("%s holds results made with %s: %w; choose another output, or discard them with --restart", path, why, ErrChanged)
	}
	return nil
}

func (id identity) hash() []byte {
	sum := sha256.Sum256(fmt.Appendf(nil, "%q %v %q %q %t", id.Version, id.Shard, id.Fingerprint, id.Inputs, id.SummaryOnly))
	return sum[:]
}

// The keys of /meta/extra in a sweep file.
const (
	extraFingerprint = "fingerprint"
	extraShard       = "shard"
	extraContent     = "content"

	summaryOnly, wholeRuns = "summary", "runs"
)

func (id identity) extra() map[string]string {
	extra := map[string]string{extraFingerprint: id.Fingerprint, extraShard: id.Shard.String(), extraContent: wholeRuns}
	if id.SummaryOnly {
		extra[extraContent] = summaryOnly
	}
	return extra
}

// identityOf returns the identity of a sweep file. Its shard is zero if the file
// was not made by this package.
func identityOf(h record.SweepHeader) identity {
	shard, _ := ParseShard(h.Extra[extraShard])
	return identity{
		Version: h.Version, Shard: shard,
		Fingerprint: h.Extra[extraFingerprint], Inputs: h.Inputs, SummaryOnly: h.Extra[extraContent] == summaryOnly,
	}
}

// A plan is what a task on another machine needs to know. It holds the scenario
// itself, so that the file may be edited while tasks wait in a queue.
type plan struct {
	Format   string
	Identity identity

	Name     string `json:",omitempty"`
	Scenario string `json:",omitempty"`
	Dir      []byte `json:",omitempty"` // not a string, which JSON would force into UTF-8
	Compress bool   `json:",omitempty"`
}

const planFormat = "saddleflow plan 1"

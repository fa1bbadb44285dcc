package stated

import (
	"math"
	"strings"

	"github.com/saddleflow/saddleflow/internal/generate"
	"github.com/saddleflow/saddleflow/internal/spec/document"
)

// A theorem is a claim about many scenarios: all networks of a family, all parameters
// in some ranges, or both. A trial binds its parameters where that is all it takes, and else builds its scenario.
type theorem struct {
	block  *verifyBlock
	source document.Field
	// simplest is the claim alone, on the simplest case. The others are written into its scenario.
	simplest *ownClaim

	family *generate.Family // nil for the scenario's own network
	starts []blockRange     // on a generated network
	params []paramRange
	// needsOptimum says that the claim reads it, so that it must be unique.
	needsOptimum bool

	bindings *bindings // nil if each case must be built

	outline *outline
	// assumed measures the assumptions from the values of the outline. It is nil if there
	// are none, or if one needs the built scenario.
	assumed func(outline []float64) float64
}

// theorem reads a claim under the hypotheses of the block.
func (v *verifyBlock) theorem(f document.Field) *theorem {
	th := &theorem{block: v, source: f}
	switch networks := v.Get("networks"); {
	case !networks.Set():
		v.declareCurvatures(f)
	case v.sim.Network == nil:
		networks.Failf("a system has no network")
	default:
		if mixing := v.sim.Root.Get("graph").Get("mixing"); !strings.EqualFold(mixing.Word("metropolis"), "metropolis") {
			mixing.Warnf("the generated networks do not follow it: on them, mix has Metropolis weights")
		}
		th.family = new(readFamily(networks))
		th.readStarts()
	}
	th.readParams()
	if v.Err() == nil {
		f.Fail(bare(th.buildSimplest()))
	}
	return th
}

// buildSimplest shows the faults of the claim and its assumptions before any search.
func (th *theorem) buildSimplest() (err error) {
	v, overrides := th.block, alone(th.source)
	if th.family != nil {
		overrides = append(overrides, v.onSimplest(th.source, *th.family)...)
	}
	for _, p := range th.params {
		if v.sim.Algorithm == nil && !math.IsNaN(p.middle) {
			overrides = append(overrides, p.key+"="+exact(p.middle)) // for a model to refuse, if it has no such key
		}
	}
	if th.simplest, err = soleClaim(v.sim.Rebuild(overrides...)); err != nil {
		return err
	}
	th.simplest.unmet()
	th.needsOptimum = th.simplest.readsOptimum()
	th.bindings = th.newBindings()
	return th.simplest.block.Err()
}

// build turns a drawn case into a claim that can be checked. It returns the claim on the
// scenario with the case's network and parameters, and the rest as a case of that claim.
func (th *theorem) build(drawn instance) (*ownClaim, instance, error) {
	base := th.simplest.block.sim
	written := instance{network: drawn.network, params: drawn.params, start: drawn.start, blocks: drawn.blocks, end: base.Problem.T1}
	if drawn.network != nil {
		written.params = append(th.block.curvatureParams(th.source, drawn.network), drawn.params...)
	}
	c, err := soleClaim(base.Rebuild(written.overrides(base)...))
	if err != nil {
		return nil, instance{}, bare(err)
	}
	return c, c.caseOf(drawn), nil
}

// caseOf returns what is left of a drawn case once the claim has its network and parameters.
func (c *ownClaim) caseOf(drawn instance) instance {
	k := c.block.stated()
	k.signals, k.end = drawn.signals, drawn.end
	if drawn.network == nil && !c.statedStart {
		for _, r := range c.block.starts { // which the parameters may have moved
			k.start[r.index] = min(max(drawn.start[r.index], r.Min), r.Max)
		}
	}
	return k
}

// hypotheses returns the end of the theorem's statement.
func (th *theorem) hypotheses() (text string) {
	v := th.block
	if th.family != nil {
		text = ", on " + describeFamily(v.Get("networks"), *th.family)
	}
	for _, e := range v.Get("params").Entries() {
		text += ", for " + e.Key + " from " + e.List()[0].Source() + " to " + e.List()[1].Source()
	}
	if v.Get("assume").Set() {
		text += ", if " + conditionText(v.Get("assume"))
	}
	return text
}

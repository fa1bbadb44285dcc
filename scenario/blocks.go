package scenario

import (
	"slices"

	"github.com/saddleflow/saddleflow/internal/expr"
	"github.com/saddleflow/saddleflow/internal/text"
	"github.com/saddleflow/saddleflow/models"
)

// blockStart replaces the start of a block of the state.
type blockStart struct {
	offset int
	values []float64
}

// blockNames are those that one network model or another stores.
var blockNames = []string{"x", "alpha", "theta", "weights", "slack", "v", "sigma", "z", "lambda", "mu", "gains", "w", "memory"}

// block returns the block that the key of f names, as rows of dim entries. That
// of another model is passed over with a warning.
func (sim *Simulation) block(f field) (b models.Block, rows, dim int, ok bool) {
	var names []string
	for _, b := range sim.Model.Blocks() {
		if b.Derive != nil {
			continue
		}
		if names = append(names, b.Name); b.Name == f.key {
			if len(b.Shape) == 0 || b.Size() == 0 {
				return b, b.Size(), 1, b.Size() > 0
			}
			return b, b.Shape[0], b.Size() / b.Shape[0], true
		}
	}
	if slices.Contains(blockNames, f.key) {
		f.warnf("ignored, since %s has no such block", sim.kind)
	} else {
		f.failf("%s has no block %s%s", sim.kind, shorten(f.key), text.Hint(f.key, names))
	}
	return b, 0, 0, false
}

func rowOwner(b models.Block) string {
	if len(b.Axes) == 0 {
		return "each row"
	}
	return "each " + b.Axes[0]
}

func (sim *Simulation) readStarts(f field) {
	for _, e := range f.entries() {
		if b, rows, dim, ok := sim.block(e); ok {
			sim.starts = append(sim.starts, blockStart{b.Offset, e.rows(rows, dim, rowOwner(b))})
		}
	}
}

// disturbance is an additive input to some blocks. A model takes it before its
// blocks are known, so the parts are added afterwards.
type disturbance struct{ parts []disturbedBlock }

type disturbedBlock struct {
	offset, rows, dim int
	frame             *expr.Frame
	params            []float64 // of each row in turn
}

// add reads the disturbance of rows×dim entries from offset on.
func (d *disturbance) add(f field, offset, rows, dim int, what string) {
	g := f.graph
	a := f.array(rows, dim, what, func(s *expr.Scope) { f.reserve(s, "t", "the time", g.Time()) })
	if !a.template {
		rows, dim = 1, rows*dim
	}
	results, parts := g.Hoist(a.nodes)
	if rows*len(parts) > maxNumbers {
		f.failf("its numbers, times %d rows, pass the limit of %d", rows, maxNumbers)
		return
	}
	d.parts = append(d.parts, disturbedBlock{offset, rows, dim, g.Compile(results...).NewFrame(), tabulate(g, parts, rows)})
}

func (d *disturbance) eval(u []float64, t float64) {
	for _, p := range d.parts {
		per := len(p.params) / p.rows
		for i := range p.rows {
			p.frame.Params = p.params[i*per:]
			p.frame.Eval(u[p.offset+i*p.dim:], t, nil)
		}
	}
}

// constraintsKey is the entry of `disturbance` that shifts where adpdd evaluates its constraints.
const constraintsKey = "constraints"

func (sim *Simulation) readDisturbance(f field, d *disturbance) {
	for _, e := range f.entries() {
		if e.key == constraintsKey {
			if sim.kind != kindADPDD {
				e.warnf("ignored, since %s has no constraints", sim.kind)
			}
		} else if b, rows, dim, ok := sim.block(e); ok {
			d.add(e, b.Offset, rows, dim, rowOwner(b))
		}
	}
}

package scenario

import (
	"slices"

	"github.com/saddleflow/saddleflow/internal/document"
	"github.com/saddleflow/saddleflow/internal/problem"
	"github.com/saddleflow/saddleflow/models"
)

// A kind is one entry of the table of models: what it takes, and how it is built.
// Whether it is a flow or a map, only the built model tells.
type kind struct {
	name string
	// params are the keys of `params` that it reads.
	params []string
	// coupling, svm and shifts say whether it takes coupling rows, the svm task
	// and a disturbance of its constraints.
	coupling, svm, shifts bool
	// build makes the model of a network. It is nil for a system, which has no network.
	build func(task) (models.Model, error)
}

// A task is what the model of a network is built from.
type task struct {
	*problem.Problem
	root        document.Field
	disturbance models.Disturbance // nil if there is none
}

// kindOf returns the entry that the field `model` stands for.
func (s *Scenario) kindOf(f document.Field) kind {
	var names []string
	for _, k := range builtinKinds {
		names = append(names, k.name)
	}
	return builtinKinds[slices.Index(names, f.Choice(names[0], names...))]
}

// checkParams refuses a parameter that no model takes. That of another model is
// passed over with a warning, so that the model can be swapped.
func (sim *Simulation) checkParams(f document.Field) {
	known := slices.Clone(sim.kind.params)
	for _, k := range builtinKinds {
		if k.name != sim.kind.name {
			known = append(known, k.params...)
		}
	}
	for _, e := range f.Only(known...).Entries() {
		if !slices.Contains(sim.kind.params, e.Key) {
			e.Warnf("ignored, since %s does not take it", sim.kind.name)
		}
	}
}

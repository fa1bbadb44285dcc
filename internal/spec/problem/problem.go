package problem

import (
	"errors"

	"github.com/saddleflow/saddleflow/internal/spec/document"
	"github.com/saddleflow/saddleflow/models"
)

// Limits, each checked before the memory that it guards is allocated.
// docs/scenarios.md lists them.
const (
	maxDimension = 2_000     // of x; Hessians are dense
	maxCells     = 5_000_000 // of a generated table
)

// Keys are those of a scenario that [Read] reads.
var Keys = []string{"graph", "dimension", "agents", "data", "coupling", "optimum"}

// Problem is what a scenario asks of a network.
type Problem struct {
	// Network has no agents if the task is an SVM.
	Network models.Network
	// Mixing gives the graph's W.
	Mixing Mixing
	// SVM is nil for any other task.
	SVM *SVM
	// Coupling takes the place of consensus, unless it is nil.
	Coupling []Coupling
	// Code has one template for all the agents, or an entry for each. It is nil
	// if the costs come from data.
	Code []Code

	root                        document.Field
	optionalCosts, warnedOfKink bool
	unscaled                    []float64 // the graph's weights before its key weight, if it has that
	// Once the optimum is settled, it is reference, or unsolved says why it is not known.
	settled   bool
	reference *Reference
	unsolved  error
}

// Refusals are the reasons, if any, why a model cannot take a kind of problem. They
// come before the faults of a file, since mending the file would not help.
type Refusals struct {
	Digraph, Constraints string
	// OptionalCosts lets an agent have no cost, which is then zero. Even `agents` may be left out.
	OptionalCosts bool
}

// Read returns the problem of a scenario, or nil after a failure.
func Read(root document.Field, refusals Refusals) *Problem {
	if refusals.Constraints != "" {
		root.Get("data").Refuse(refusals.Constraints, "lower", "upper")
		for _, agent := range root.Get("agents").Items() {
			if len(agent.Get("constraints").Items()) > 0 {
				agent.Failf("%s", refusals.Constraints)
			}
		}
	}
	if root.Get("data").Set() {
		root.Refuse("`data` replaces this key", "agents", "dimension")
	} else if !root.Get("agents").Set() && !refusals.OptionalCosts {
		root.Failf(`"agents" or "data" is missing`)
	}
	dim := root.Get("dimension").Integer(1, 1, maxDimension)
	graph := root.Need("graph")
	// The stated size is checked before the graph is made.
	checkSize(graph, graph.Get("nodes").Integer(1, 1, document.MaxNumbers), dim)
	if root.Err() != nil {
		return nil
	}
	p := &Problem{Network: models.Network{Dimension: dim}, root: root, optionalCosts: refusals.OptionalCosts}
	p.Network.Graph = p.readGraph(graph, refusals.Digraph)
	if root.Err() != nil {
		return nil
	}
	if data := root.Get("data"); data.Set() {
		p.SVM = readData(data, &p.Network)
	} else if checkSize(graph, p.Network.Graph.Nodes(), dim); root.Err() == nil {
		p.readAgents(root.Get("agents"))
	}
	for _, row := range root.Get("coupling").List() {
		p.Coupling = append(p.Coupling, readCoupling(row, p.Network))
	}
	if root.Err() == nil {
		p.readOptimum(root.Get("optimum"))
	}
	if root.Err() != nil {
		return nil
	}
	return p
}

// Blame notes a model's refusal of the problem at the part of the scenario that
// caused it. A nil error is passed over.
func (p *Problem) Blame(err error) {
	at := p.root.Get("model")
	if agent := (*models.AgentError)(nil); errors.As(err, &agent) {
		if agents := p.root.Get("agents"); agents.IsList() {
			at = agents.List()[agent.Agent]
		} else if agents.Set() {
			at = agents
		} else {
			at = p.root.Get("data")
		}
	}
	at.Fail(err)
}

func checkSize(f document.Field, agents, dim int) {
	if agents*dim > document.MaxNumbers {
		f.Failf("%d agents of dimension %d pass the limit of %d numbers", agents, dim, document.MaxNumbers)
	}
}

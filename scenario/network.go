package scenario

import (
	"context"
	"errors"
	"slices"

	"github.com/saddleflow/saddleflow/internal/document"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/adaptiveflow"
	"github.com/saddleflow/saddleflow/models/adpdd"
	"github.com/saddleflow/saddleflow/models/cost"
)

// networkModel is what the three algorithms have in common.
type networkModel interface {
	models.Model
	Network() models.Network
	Optimum(context.Context) (cost.Optimum, error)
}

var paramKeys = map[string][]string{
	kindADPDD: {"gain", "ceiling", "augment", "time_scale", "printed"},
	kindFlow:  {"sigma", "baseline"},
	kindADMM:  {"law", "x_step", "z_step", "step", "w", "gamma", "floor", "penalty"},
}

func (sim *Simulation) buildNetwork() {
	root := sim.root
	params := root.Get("params").Only(slices.Concat(paramKeys[kindADPDD], paramKeys[kindFlow], paramKeys[kindADMM])...)
	for _, e := range params.Entries() {
		if !slices.Contains(paramKeys[sim.kind], e.Key) {
			e.Warnf("ignored, since %s does not take it", sim.kind)
		}
	}
	if sim.kind != kindADMM {
		root.Refuse("only admm takes coupling rows; the flows seek consensus", "coupling")
	}
	if sim.kind != kindADMM && sim.timing.end < sim.timing.start {
		root.Get("time").Failf("%s cannot run backward, from %g to %g", sim.kind, sim.timing.start, sim.timing.end)
	}
	network, svm := sim.readNetwork()
	if root.Err() != nil {
		return
	}

	var d disturbance
	var input models.Disturbance
	if root.Get("disturbance").Set() {
		input = d.eval
	}
	model, err := sim.newModel(network, svm, input)
	if sim.blame(err); root.Err() != nil {
		return
	}
	network = model.Network()
	sim.Model, sim.network, sim.svm = model, &network, svm
	sim.readStarts(root.Get("start"))
	sim.readDisturbance(root.Get("disturbance"), &d)
	if affordable(network, root.Get("coupling").Set()) {
		sim.optimum = func(ctx context.Context) ([]float64, error) {
			optimum, err := model.Optimum(ctx)
			return optimum.X, err
		}
	}
}

// readNetwork returns the problem. For an SVM the network has no agents.
func (sim *Simulation) readNetwork() (models.Network, *adpdd.SVM) {
	root := sim.root
	if root.Get("data").Set() {
		root.Refuse("`data` replaces this key", "agents", "dimension")
	} else if !root.Get("agents").Set() {
		root.Failf(`"agents" or "data" is missing`)
	}
	dim := root.Get("dimension").Integer(1, 1, maxDimension)
	graph := root.Need("graph")
	// The stated size is checked before the graph is made.
	checkSize(graph, graph.Get("nodes").Integer(1, 1, document.MaxNumbers), dim)
	if root.Err() != nil {
		return models.Network{}, nil
	}
	network := models.Network{Graph: sim.readGraph(graph), Dimension: dim}
	if root.Err() != nil {
		return network, nil
	}
	if data := root.Get("data"); data.Set() {
		svm := sim.readData(data, &network)
		return network, svm
	}
	if checkSize(graph, network.Graph.Nodes(), dim); root.Err() == nil {
		network.Agents = readAgents(root.Get("agents"), network.Graph.Nodes(), dim)
	}
	return network, nil
}

func checkSize(f document.Field, agents, dim int) {
	if agents*dim > document.MaxNumbers {
		f.Failf("%d agents of dimension %d pass the limit of %d numbers", agents, dim, document.MaxNumbers)
	}
}

// affordable reports whether the central optimum, a dense Newton method, costs
// little beside a run.
func affordable(n models.Network, coupled bool) bool {
	functions, dim := 0, n.Dimension
	for _, a := range n.Agents {
		functions += 1 + len(a.Constraints)
	}
	if coupled {
		return dim*n.Graph.Nodes() <= 400
	}
	return dim <= 400 && functions*dim*dim <= 5_000_000 && functions-len(n.Agents) <= 20_000
}

// blame attaches a model's refusal to the part of the scenario that caused it.
func (sim *Simulation) blame(err error) {
	at := sim.root.Get("model")
	if agent := (*models.AgentError)(nil); errors.As(err, &agent) {
		if agents := sim.root.Get("agents"); agents.IsList() {
			at = agents.List()[agent.Agent]
		} else if agents.Set() {
			at = agents
		} else {
			at = sim.root.Get("data")
		}
	}
	at.Fail(err)
}

func (sim *Simulation) newModel(n models.Network, svm *adpdd.SVM, input models.Disturbance) (networkModel, error) {
	f := sim.root.Get("params")
	switch sim.kind {
	case kindADPDD:
		return sim.newADPDD(n, svm, input)
	case kindFlow:
		p := adaptiveflow.DefaultParams()
		p.Sigma, p.Baseline, p.Disturbance = f.Get("sigma").Positive(p.Sigma), f.Get("baseline").Boolean(false), input
		return adaptiveflow.New(n, p)
	}
	return sim.newADMM(n, input)
}

func (sim *Simulation) newADPDD(n models.Network, svm *adpdd.SVM, input models.Disturbance) (networkModel, error) {
	f, p := sim.root.Get("params"), adpdd.DefaultParams()
	if svm != nil {
		if svm.Printed = f.Get("printed").Boolean(false); !svm.Printed {
			p = adpdd.DefaultSVMParams()
		}
	} else if f.Get("printed").Set() {
		f.Get("printed").Warnf("ignored, since it chooses the form of the svm task")
	}
	p.Gain, p.Augment = f.Get("gain").NonNegative(p.Gain), f.Get("augment").NonNegative(p.Augment)
	p.Ceiling, p.TimeScale = f.Get("ceiling").Number(p.Ceiling), f.Get("time_scale").Positive(p.TimeScale)
	if p.Ceiling <= 0 {
		f.Get("ceiling").Failf("a positive number or .inf is needed, not %g", p.Ceiling)
	}
	p.Disturbance = input
	if shift := sim.root.Get("disturbance").Get(constraintsKey); shift.Set() {
		var d disturbance
		d.add(shift, 0, n.Graph.Nodes(), n.Dimension, "each agent")
		p.ConstraintDisturbance = func(u models.Rows, t float64) { d.eval(u.Data, t) }
	}
	if svm != nil {
		return adpdd.NewSVM(*svm, p)
	}
	return adpdd.New(n, p)
}

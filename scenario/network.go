package scenario

import (
	"context"
	"errors"
	"slices"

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
	params := root.get("params").only(slices.Concat(paramKeys[kindADPDD], paramKeys[kindFlow], paramKeys[kindADMM])...)
	for _, e := range params.entries() {
		if !slices.Contains(paramKeys[sim.kind], e.key) {
			e.warnf("ignored, since %s does not take it", sim.kind)
		}
	}
	if sim.kind != kindADMM {
		root.refuse("only admm takes coupling rows; the flows seek consensus", "coupling")
	}
	if sim.kind != kindADMM && sim.timing.end < sim.timing.start {
		root.get("time").failf("%s cannot run backward, from %g to %g", sim.kind, sim.timing.start, sim.timing.end)
	}
	network, svm := sim.readNetwork()
	if root.err() != nil {
		return
	}

	var d disturbance
	var input models.Disturbance
	if root.get("disturbance").set() {
		input = d.eval
	}
	model, err := sim.newModel(network, svm, input)
	if sim.blame(err); root.err() != nil {
		return
	}
	network = model.Network()
	sim.Model, sim.network, sim.svm = model, &network, svm
	sim.readStarts(root.get("start"))
	sim.readDisturbance(root.get("disturbance"), &d)
	if affordable(network, root.get("coupling").set()) {
		sim.optimum = func(ctx context.Context) ([]float64, error) {
			optimum, err := model.Optimum(ctx)
			return optimum.X, err
		}
	}
}

// readNetwork returns the problem. For an SVM the network has no agents.
func (sim *Simulation) readNetwork() (models.Network, *adpdd.SVM) {
	root := sim.root
	if root.get("data").set() {
		root.refuse("`data` replaces this key", "agents", "dimension")
	} else if !root.get("agents").set() {
		root.failf(`"agents" or "data" is missing`)
	}
	dim := root.get("dimension").integer(1, 1, maxDimension)
	graph := root.need("graph")
	// The stated size is checked before the graph is made.
	checkSize(graph, graph.get("nodes").integer(1, 1, maxNumbers), dim)
	if root.err() != nil {
		return models.Network{}, nil
	}
	network := models.Network{Graph: sim.readGraph(graph), Dimension: dim}
	if root.err() != nil {
		return network, nil
	}
	if data := root.get("data"); data.set() {
		svm := sim.readData(data, &network)
		return network, svm
	}
	if checkSize(graph, network.Graph.Nodes(), dim); root.err() == nil {
		network.Agents = readAgents(root.get("agents"), network.Graph.Nodes(), dim)
	}
	return network, nil
}

func checkSize(f field, agents, dim int) {
	if agents*dim > maxNumbers {
		f.failf("%d agents of dimension %d pass the limit of %d numbers", agents, dim, maxNumbers)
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
	at := sim.root.get("model")
	if agent := (*models.AgentError)(nil); errors.As(err, &agent) {
		if agents := sim.root.get("agents"); agents.isList() {
			at = agents.list()[agent.Agent]
		} else if agents.set() {
			at = agents
		} else {
			at = sim.root.get("data")
		}
	}
	at.fail(err)
}

func (sim *Simulation) newModel(n models.Network, svm *adpdd.SVM, input models.Disturbance) (networkModel, error) {
	f := sim.root.get("params")
	switch sim.kind {
	case kindADPDD:
		return sim.newADPDD(n, svm, input)
	case kindFlow:
		p := adaptiveflow.DefaultParams()
		p.Sigma, p.Baseline, p.Disturbance = f.get("sigma").positive(p.Sigma), f.get("baseline").boolean(false), input
		return adaptiveflow.New(n, p)
	}
	return sim.newADMM(n, input)
}

func (sim *Simulation) newADPDD(n models.Network, svm *adpdd.SVM, input models.Disturbance) (networkModel, error) {
	f, p := sim.root.get("params"), adpdd.DefaultParams()
	if svm != nil {
		if svm.Printed = f.get("printed").boolean(false); !svm.Printed {
			p = adpdd.DefaultSVMParams()
		}
	} else if f.get("printed").set() {
		f.get("printed").warnf("ignored, since it chooses the form of the svm task")
	}
	p.Gain, p.Augment = f.get("gain").nonNegative(p.Gain), f.get("augment").nonNegative(p.Augment)
	p.Ceiling, p.TimeScale = f.get("ceiling").number(p.Ceiling), f.get("time_scale").positive(p.TimeScale)
	if p.Ceiling <= 0 {
		f.get("ceiling").failf("a positive number or .inf is needed, not %g", p.Ceiling)
	}
	p.Disturbance = input
	if shift := sim.root.get("disturbance").get(constraintsKey); shift.set() {
		var d disturbance
		d.add(shift, 0, n.Graph.Nodes(), n.Dimension, "each agent")
		p.ConstraintDisturbance = func(u models.Rows, t float64) { d.eval(u.Data, t) }
	}
	if svm != nil {
		return adpdd.NewSVM(*svm, p)
	}
	return adpdd.New(n, p)
}

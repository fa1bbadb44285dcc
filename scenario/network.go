package scenario

import (
	"context"
	"slices"
	"strings"

	"github.com/saddleflow/saddleflow/internal/problem"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
)

// networkKeys are those that only the model of a network takes.
var networkKeys = slices.Concat(problem.Keys, []string{"params", "start", "disturbance"})

func (sim *Simulation) buildNetwork() {
	root := sim.root
	sim.checkParams(root.Get("params"))
	if !sim.kind.coupling {
		root.Refuse("only admm takes coupling rows; the flows seek consensus", "coupling")
	}
	if f := root.Get("data").Get("task"); !sim.kind.svm && strings.EqualFold(f.Word(""), "svm") {
		f.Failf("svm has inequality constraints, which only adpdd takes; logistic suits every model")
	}
	p := problem.Read(root)
	if p == nil {
		return
	}

	var d disturbance
	task := task{Problem: p, root: root}
	if root.Get("disturbance").Set() {
		task.disturbance = d.eval
	}
	model, err := sim.kind.build(task)
	if p.Blame(err); root.Err() != nil {
		return
	}
	network := p.Network
	if m, ok := model.(interface{ Network() models.Network }); ok {
		network = m.Network() // that of an SVM has agents only now
	}
	sim.Model, sim.network, sim.svm = model, &network, p.SVM
	sim.readStarts(root.Get("start"))
	sim.readDisturbance(root.Get("disturbance"), &d)

	solve := network.Optimum
	if m, ok := model.(interface {
		Optimum(context.Context) (cost.Optimum, error)
	}); ok {
		solve = m.Optimum
	}
	if problem.Affordable(network, p.Coupling != nil) {
		sim.optimum = func(ctx context.Context) ([]float64, error) {
			optimum, err := solve(ctx)
			return optimum.X, err
		}
	}
}

package adpdd

import (
	"github.com/saddleflow/saddleflow/internal/parallel"
	"github.com/saddleflow/saddleflow/internal/vec"
	"github.com/saddleflow/saddleflow/models"
)

// The numbers of agents and of edges that one processor takes at a time. Smaller
// networks stay on the calling goroutine.
const (
	agentGrain = 2048
	edgeGrain  = 8192
)

// field evaluates (15)-(17) in two passes over memory: one over the agents, and
// one over the edges, which needs the x' of the first.
type field struct {
	*Model
	// The arguments of the evaluation in progress, which the passes read.
	state, rate, input View
	sensed             models.Rows // x, as the constraints see it

	disturbance   []float64
	scratch       []float64 // a gradient for each chunk of agents
	agents, edges func(lo, hi int)
}

func (f *field) init(m *Model) {
	*f = field{Model: m, agents: f.agentRates, edges: f.weightRates}
	if m.first != nil {
		f.scratch = make([]float64, (len(m.network.Agents)/agentGrain+1)*f.stride())
	}
	if m.params.Disturbance != nil {
		f.disturbance = make([]float64, m.at.end)
		f.input = m.View(f.disturbance)
	}
	if m.params.ConstraintDisturbance != nil {
		f.sensed = models.Rows{Data: make([]float64, m.at.alpha), Dim: m.network.Dimension}
	}
}

// stride keeps the chunks' gradients on separate cache lines.
func (f *field) stride() int { return f.network.Dimension + 16 }

func (f *field) rates(dst []float64, t float64, y []float64) {
	f.point(&f.state, y)
	f.point(&f.rate, dst)
	if disturb := f.params.ConstraintDisturbance; disturb != nil {
		clear(f.sensed.Data)
		disturb(f.sensed, t)
		vec.Axpy(f.sensed.Data, 1, f.state.X.Data)
	} else {
		f.sensed = f.state.X
	}

	parallel.For(len(f.network.Agents), agentGrain, f.agents)
	if f.disturbance != nil {
		clear(f.disturbance)
		f.params.Disturbance(f.disturbance, t)
		vec.Axpy(dst, 1, f.disturbance)
	}
	switch {
	case f.adapts():
		parallel.For(len(f.rate.Weights), edgeGrain, f.edges)
		if f.disturbance != nil {
			vec.Axpy(f.rate.Weights, 1, f.input.Weights)
		}
	case f.disturbance != nil:
		copy(f.rate.Weights, f.input.Weights)
	default:
		clear(f.rate.Weights)
	}
}

// agentRates sets, for the agents from lo to hi,
//
//	x' = −∇f(x) − Σ θ ∇g(x) − Lx − Lα      α' = Lx      θ' = g(x)
func (f *field) agentRates(lo, hi int) {
	for i := lo; i < hi; i++ {
		agent, gradient := &f.network.Agents[i], f.rate.X.Row(i)
		agent.Cost.Gradient(gradient, f.state.X.Row(i))
		if len(agent.Constraints) > 0 {
			f.constrain(gradient, i)
		}
	}
	// The coupling has a loop of its own, free of calls, so that the processor can
	// wait for many neighbours' memory at once.
	graph, dim := f.network.Graph, f.network.Dimension
	x, alpha, a := f.state.X.Data, f.state.Alpha.Data, f.state.Weights
	dx, dalpha := f.rate.X.Data, f.rate.Alpha.Data
	for i := lo; i < hi; i++ {
		neighbors, edges := graph.Neighbors(i)
		for k := range dim {
			ik := i*dim + k
			var lx, lalpha float64
			for n, q := range neighbors {
				qk, weight := int(q)*dim+k, a[edges[n]]
				lx += weight * (x[ik] - x[qk])
				lalpha += weight * (alpha[ik] - alpha[qk])
			}
			dx[ik] = -dx[ik] - lx - lalpha
			dalpha[ik] = lx
		}
	}
}

// constrain adds Σ θ ∇g to agent i's gradient, and sets the rates that belong to
// its constraints. Those of an SVM are (82):
//
//	θ' = g(x) − ξ      ξ' = θ − c − μ      μ' = ξ
func (f *field) constrain(gradient []float64, i int) {
	x, normal := f.sensed.Row(i), f.scratch[i/agentGrain*f.stride():][:len(gradient)]
	for n, g := range f.network.Agents[i].Constraints {
		j := f.first[i] + n
		value := g.Value(x)
		if f.svm != nil {
			value -= f.state.Slack[j]
		}
		f.rate.Theta[j] = value
		theta := f.augmented(f.state.Theta[j], value)
		if theta != 0 {
			g.Gradient(normal, x)
			for k, v := range normal {
				gradient[k] += theta * v
			}
		}
		if f.svm == nil {
			continue
		}
		f.rate.Slack[j] = theta - f.svm.C
		if f.svm.Printed {
			f.rate.Slack[j] -= f.state.Mu[j]
			f.rate.Mu[j] = f.state.Slack[j]
		}
	}
}

// augmented returns what stands for θ where the constraint has the given value.
func (m *Model) augmented(theta, value float64) float64 {
	if m.params.Augment == 0 {
		return theta
	}
	return max(0, theta+m.params.Augment*value)
}

// weightRates sets a' = ε d (|e|² + |e'|²) for the edges from lo to hi.
func (f *field) weightRates(lo, hi int) {
	graph, dim, gain := f.network.Graph, f.network.Dimension, f.params.TimeScale*f.params.Gain
	x, dx, da := f.state.X.Data, f.rate.X.Data, f.rate.Weights
	for n := lo; n < hi; n++ {
		edge, sum := graph.Edge(n), 0.0
		for k := range dim {
			ik, qk := edge.From*dim+k, edge.To*dim+k
			e, de := x[ik]-x[qk], dx[ik]-dx[qk]
			sum += e*e + de*de
		}
		da[n] = gain * sum
	}
}

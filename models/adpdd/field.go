package adpdd

import (
	"github.com/saddleflow/saddleflow/internal/base/parallel"
	"github.com/saddleflow/saddleflow/internal/num/vec"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/internal/gradient"
)

// The numbers of agents and of edges that one processor takes at a time. Smaller
// networks stay on the calling goroutine.
const (
	agentGrain  = 2048
	scalarGrain = 1024 // for agents that take a few nanoseconds each
	edgeGrain   = 2048
)

// field evaluates (15)-(17) in two passes over memory: one over the agents, and
// one over the edges, which needs the x' of the first.
type field struct {
	*Model
	// The arguments of the evaluation in progress, which the passes read.
	state, rate, input View
	sensed             models.Rows // x, as the constraints see it

	gradients            *gradient.Field
	disturbance          []float64
	scratch              []float64    // a gradient for each chunk of agents
	scalars              *vec.Network // the tuned loops of dimension 1, or nil
	grain                int          // of the agents
	pairs, agents, edges func(lo, hi int)
}

func (f *field) init(m *Model) {
	*f = field{Model: m, gradients: gradient.New(m.network), agents: f.agentRates, edges: f.weightRates}
	f.grain = m.network.Grain(agentGrain)
	if g := m.network.Graph; m.network.Dimension == 1 {
		f.scalars = vec.NewNetwork(g.Nodes(), g.Edges(), g.Neighbors)
		f.pairs = func(lo, hi int) { f.scalars.SetState(f.state.X.Data, f.state.Alpha.Data, lo, hi) }
		if m.first == nil && f.gradients.Batched() {
			f.grain = parallel.Grain(g.Nodes(), scalarGrain)
		}
	}
	if m.first != nil {
		f.scratch = make([]float64, (len(m.network.Agents)/f.grain+1)*f.stride())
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

	agents := len(f.network.Agents)
	if f.scalars != nil {
		parallel.For(agents, f.grain, f.pairs)
	}
	parallel.For(agents, f.grain, f.agents)
	if f.disturbance != nil {
		clear(f.disturbance)
		f.params.Disturbance(f.disturbance, t)
		vec.Axpy(dst, 1, f.disturbance)
		if f.scalars != nil {
			f.scalars.SetMotion(f.state.X.Data, f.rate.X.Data, 0, agents)
		}
	}
	switch {
	case f.adapts():
		parallel.For(len(f.rate.Weights), parallel.Grain(len(f.rate.Weights), edgeGrain), f.edges)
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
	f.gradients.Eval(f.rate.X, f.state.X, lo, hi)
	if f.first != nil {
		f.constrain(lo, hi)
	}
	if f.scalars != nil {
		f.scalars.Couple(f.rate.X.Data, f.rate.Alpha.Data, f.state.Weights, lo, hi)
	} else {
		f.couple(lo, hi)
	}
}

// constrain adds Σ θ ∇g to the gradients in x', and sets θ'.
func (f *field) constrain(lo, hi int) {
	agents, j := f.network.Agents, f.first[lo]
	normal := f.scratch[lo/f.grain*f.stride():][:f.network.Dimension]
	for i := lo; i < hi; i++ {
		x := f.sensed.Row(i)
		for _, g := range agents[i].Constraints {
			value := g.Value(x)
			if f.svm != nil {
				value -= f.state.Slack[j]
			}
			f.rate.Theta[j] = value
			theta := f.augmented(f.state.Theta[j], value)
			if f.svm != nil {
				f.slackRates(j, theta)
			}
			if theta != 0 {
				g.Gradient(normal, x)
				force := f.rate.X.Row(i)[:len(normal)]
				for k, v := range normal {
					force[k] += theta * v
				}
			}
			j++
		}
	}
}

// slackRates sets ξ' = θ − c for sample j of an SVM; as printed in (82),
// ξ' = θ − c − μ and μ' = ξ.
func (f *field) slackRates(j int, theta float64) {
	f.rate.Slack[j] = theta - f.svm.C
	if f.svm.Printed {
		f.rate.Slack[j] -= f.state.Mu[j]
		f.rate.Mu[j] = f.state.Slack[j]
	}
}

// couple turns the gradients in x' into x' itself, and sets α'. The loop is free of
// calls, so that the processor can wait for many neighbours' memory at once.
func (f *field) couple(lo, hi int) {
	graph, dim := f.network.Graph, f.network.Dimension
	x, a, dx := f.state.X.Data, f.state.Weights, f.rate.X.Data
	alpha, dalpha := f.state.Alpha.Data[:len(x)], f.rate.Alpha.Data[:len(dx)]
	for i := lo; i < hi; i++ {
		neighbors, edges := graph.Neighbors(i)
		edges = edges[:len(neighbors)]
		for k := range dim {
			ik := i*dim + k
			xi, alphai := x[ik], alpha[ik]
			var lx, lalpha float64
			for n, q := range neighbors {
				qk, weight := int(q)*dim+k, a[edges[n]]
				lx += weight * (xi - x[qk])
				lalpha += weight * (alphai - alpha[qk])
			}
			dx[ik] = -dx[ik] - lx - lalpha
			dalpha[ik] = lx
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
	x, dx, da := f.state.X.Data, f.rate.X.Data[:len(f.state.X.Data)], f.rate.Weights
	if f.scalars != nil {
		f.scalars.Strain(da, gain, lo, hi)
		return
	}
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

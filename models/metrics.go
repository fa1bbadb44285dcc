package models

import (
	"context"
	"fmt"
	"math"

	"github.com/saddleflow/saddleflow/internal/base/parallel"
	"github.com/saddleflow/saddleflow/internal/num/vec"
	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/ode"
)

// Meter computes the metrics that all network models share. They depend on the
// agents' estimates alone, so that runs of different algorithms can be compared.
//
// A Meter holds scratch space, and serves one goroutine at a time.
type Meter struct {
	ctx     context.Context
	network Network
	grain   int
	first   []int // each chunk's first multiplier

	// smooth has the costs without their kinks, and is nil if there are none.
	smooth      []cost.Function
	kinks       []cost.Kink
	constrained bool
	// The proximal maps of all the kinks, without and with all the constraints; nil until needed.
	free, confined *cost.Prox

	mean, moved, mapped []float64
	parts               []float64 // for each chunk, its sum of gradients and room for one more

	// The arguments of the call in progress, and the loop bodies that read them.
	x                   Rows
	theta               []float64
	priced              bool // whether the constraints enter by theta
	objective, residual func(lo, hi int) float64
}

// NewMeter returns a Meter for a network that has passed Validate.
func NewMeter(n Network) *Meter {
	vector := func() []float64 { return make([]float64, n.Dimension) }
	m := &Meter{ctx: context.Background(), network: n, grain: n.Grain(max(16384/n.Dimension, 1024)), mean: vector(), moved: vector(), mapped: vector()}
	constraints := 0
	for i, a := range n.Agents {
		if i%m.grain == 0 {
			m.first = append(m.first, constraints)
		}
		constraints += len(a.Constraints)
		_, kinks := cost.Split(a.Cost)
		m.kinks = append(m.kinks, kinks...)
	}
	m.constrained = constraints > 0
	if len(m.kinks) > 0 {
		m.smooth = make([]cost.Function, len(n.Agents))
		for i, a := range n.Agents {
			m.smooth[i], _ = cost.Split(a.Cost)
		}
	}
	m.parts = make([]float64, len(m.first)*m.stride())
	m.objective, m.residual = m.objectiveOf, m.residualOf
	return m
}

// SetContext makes a residual that needs a proximal map NaN, soon after ctx has ended.
func (m *Meter) SetContext(ctx context.Context) { m.ctx = ctx }

// stride keeps the chunks' parts on separate cache lines.
func (m *Meter) stride() int { return 2*m.network.Dimension + 16 }

// Objective returns Σ fᵢ(xᵢ), each cost at its own agent's estimate. Before the
// agents agree it can lie below the optimum.
func (m *Meter) Objective(x Rows) float64 {
	m.x = x
	return parallel.Sum(len(m.network.Agents), m.grain, m.objective)
}

func (m *Meter) objectiveOf(lo, hi int) float64 {
	sum := 0.0
	for i := lo; i < hi; i++ {
		sum += m.network.Agents[i].Cost.Value(m.x.Row(i))
	}
	return sum
}

// Consensus returns the largest distance of an estimate from the mean of all,
// in any one coordinate: maxᵢ ‖xᵢ − x̄‖∞.
func (m *Meter) Consensus(x Rows) float64 {
	x.Mean(m.mean)
	return x.Distance(m.mean)
}

// Residual returns the largest violation of the optimality conditions of the
// whole problem, which is the largest of
//
//	maxᵢ ‖xᵢ − x̄‖∞                          consensus
//	‖Σᵢ (∇fᵢ(xᵢ) + Σₖ θᵢₖ ∇gᵢₖ(xᵢ))‖∞ / N    stationarity
//	maxᵢₖ |min(θᵢₖ, −gᵢₖ(xᵢ))|               feasibility and complementarity
//
// theta holds the multipliers of all the constraints, agent by agent. Nil
// means zero. If costs have kinks, stationarity is ‖x̄ − P(x̄ − G)‖∞, where G is
// that mean gradient without the kinks, and P the proximal map of their mean.
func (m *Meter) Residual(x Rows, theta []float64) float64 {
	m.theta, m.priced = theta, true
	if m.smooth == nil {
		return m.conditions(x, nil)
	}
	if m.free == nil {
		m.free, _ = cost.NewProx(cost.Abs(m.kinks...), nil, x.Dim) // They have been validated.
	}
	return m.conditions(x, m.free)
}

// ProxResidual is [Meter.Residual] for an algorithm that keeps no multipliers. Its
// P takes in the constraints of all the agents, so it too is zero exactly at a
// solution. It is NaN if they have no point in common.
func (m *Meter) ProxResidual(x Rows) float64 {
	if !m.constrained {
		return m.Residual(x, nil)
	}
	if m.confined == nil {
		var all []cost.Function
		for _, a := range m.network.Agents {
			all = append(all, a.Constraints...)
		}
		var err error
		if m.confined, err = cost.NewProx(cost.Abs(m.kinks...), all, x.Dim); err != nil {
			return math.NaN()
		}
	}
	m.priced = false
	return m.conditions(x, m.confined)
}

func (m *Meter) conditions(x Rows, prox *cost.Prox) float64 {
	m.x = x
	agents := float64(len(m.network.Agents))
	worst := max(parallel.Max(len(m.network.Agents), m.grain, m.residual), m.Consensus(x))
	for k := range x.Dim {
		sum := 0.0
		for c := range m.first {
			sum += m.parts[c*m.stride()+k]
		}
		if m.moved[k] = m.mean[k] - sum/agents; prox == nil {
			worst = max(worst, math.Abs(sum)/agents)
		}
	}
	if prox == nil {
		return worst
	}
	_ = prox.SolveContext(m.ctx, m.mapped, m.moved, 1/agents, nil) // A failure leaves NaN.
	return max(worst, Rows{m.mapped, x.Dim}.Distance(m.mean))
}

func (m *Meter) residualOf(lo, hi int) float64 {
	chunk, dim := lo/m.grain, m.x.Dim
	part := m.parts[chunk*m.stride():]
	sum, gradient := part[:dim], part[dim:][:dim:dim]
	clear(sum)
	worst, next := 0.0, m.first[chunk]
	for i := lo; i < hi; i++ {
		a, x := &m.network.Agents[i], m.x.Row(i)
		if m.smooth != nil {
			m.smooth[i].Gradient(gradient, x)
		} else {
			a.Cost.Gradient(gradient, x)
		}
		for k, g := range gradient {
			sum[k] += g
		}
		if !m.priced {
			continue
		}
		for _, g := range a.Constraints {
			theta := 0.0
			if m.theta != nil {
				theta = m.theta[next]
			}
			next++
			worst = max(worst, math.Abs(min(theta, -g.Value(x))))
			if theta != 0 {
				g.Gradient(gradient, x)
				for k, g := range gradient {
					sum[k] += theta * g
				}
			}
		}
	}
	return worst
}

// Mean sets dst to the mean of the vectors.
func (r Rows) Mean(dst []float64) {
	// Summing differences from the first is exact at consensus.
	clear(dst)
	first := r.Row(0)
	for rest := r.Data; len(rest) > 0; rest = rest[r.Dim:] {
		for k, v := range first {
			dst[k] += rest[k] - v
		}
	}
	for k, v := range first {
		dst[k] = v + dst[k]/float64(r.Len())
	}
}

// Distance returns maxᵢ ‖xᵢ − point‖∞. For the true error of a problem that may
// have many minimisers, see [cost.Optimum.Distance].
func (r Rows) Distance(point []float64) float64 { return cost.Optimum{X: point}.Distance(r.Data) }

// CheckFinite returns an [*AgentError] for the first agent whose estimate is
// finite while the gradient of its cost, or a constraint, is not. The error
// gives the point, and matches [ode.ErrNotFinite].
func (n Network) CheckFinite(x Rows) error {
	gradient := make([]float64, n.Dimension)
	for i, a := range n.Agents {
		xi := x.Row(i)
		if vec.FirstNonFinite(xi) >= 0 {
			continue
		}
		if a.Cost.Gradient(gradient, xi); vec.FirstNonFinite(gradient) >= 0 {
			return &AgentError{i, notFinite("the gradient of the cost", gradient, xi)}
		}
		for k, g := range a.Constraints {
			if value := []float64{g.Value(xi)}; vec.FirstNonFinite(value) >= 0 {
				return &AgentError{i, notFinite(fmt.Sprintf("constraint %d", k+1), value, xi)}
			}
			if g.Gradient(gradient, xi); vec.FirstNonFinite(gradient) >= 0 {
				return &AgentError{i, notFinite(fmt.Sprintf("the gradient of constraint %d", k+1), gradient, xi)}
			}
		}
	}
	return nil
}

func notFinite(what string, value, x []float64) error {
	const shown = 12
	more := ""
	if len(x) > shown {
		x, more = x[:shown], " ..."
	}
	return fmt.Errorf("%w: %s holds %g at x = %.10g%s", ode.ErrNotFinite, what, value[vec.FirstNonFinite(value)], x, more)
}

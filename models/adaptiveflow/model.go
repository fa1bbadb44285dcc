package adaptiveflow

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/base/fault"
	"github.com/saddleflow/saddleflow/internal/base/memory"
	"github.com/saddleflow/saddleflow/internal/num/vec"
	"github.com/saddleflow/saddleflow/laplacian"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/models/internal/gradient"
	"github.com/saddleflow/saddleflow/models/internal/hessian"
	"github.com/saddleflow/saddleflow/ode"
)

// MaxAgents is the largest network that estimates ξ: W has N² entries, which
// take 800 MB at this size. The baseline has no such limit.
const MaxAgents = 10_000

// ErrUnderflow marks an entry Wᵢᵢ that has become too small for a float64.
var ErrUnderflow = errors.New("the agent's own entry of W underflows")

// Params are the choices that (4) leaves open.
type Params struct {
	// Sigma is the start of every adaptive gain σᵢ. It must be positive.
	Sigma float64
	// Baseline gives the agents ξ instead of having them estimate it, so that
	// Wᵢᵢ = ξᵢ throughout. In the paper's proof this is the unperturbed system.
	Baseline bool
	// StartV is nil or has the start of vᵢ for each agent. Nil means zero.
	StartV [][]float64
	// Disturbance, if set, is added to the rates of x, v and σ.
	Disturbance models.Disturbance
}

// DefaultParams returns the paper's choices: σ starts at 1 and v at 0.
func DefaultParams() *Params { return &Params{Sigma: 1} }

// Model is the flow (4) on one network. It is a [models.Model], and serves one
// run at a time.
type Model struct {
	network   models.Network
	params    Params
	meter     *models.Meter
	gradients *gradient.Field
	weights   []float64 // of the edges

	t0    float64   // the time at which W = I
	table *table    // nil for the baseline
	xi    []float64 // nil until needed
	w     []float64 // the diagonal of W at time wTime
	wTime float64

	e, lv   models.Rows // Lx and Lv
	u       []float64
	hessian *hessian.Sum
	support []int // see findSupport

	// The arguments of the evaluation in progress, for the parallel loop.
	rate, state View
	grain       int
	body        func(lo, hi int)
}

var _ models.Model = (*Model)(nil)

// View names the parts of a state, or of anything that is laid out like one.
type View struct {
	X, V  models.Rows
	Sigma []float64
}

// New returns the flow on a strongly connected digraph or a connected graph. Nil
// params mean [DefaultParams]. Its errors match [ode.ErrInvalid].
func New(network models.Network, params *Params) (*Model, error) {
	if params == nil {
		params = DefaultParams()
	}
	if err := network.Validate(); err != nil {
		return nil, err
	}
	if err := params.validate(network); err != nil {
		return nil, err
	}
	n, dim := len(network.Agents), network.Dimension
	if err := checkMemory(n, dim, params.Baseline); err != nil {
		return nil, err
	}
	m := &Model{
		network:   network,
		params:    *params,
		meter:     models.NewMeter(network),
		gradients: gradient.New(network),
		weights:   network.Graph.Weights(),
		w:         make([]float64, n),
		wTime:     math.NaN(),
		e:         models.Rows{Data: make([]float64, n*dim), Dim: dim},
		lv:        models.Rows{Data: make([]float64, n*dim), Dim: dim},
		grain:     network.Grain(max(4096/dim, 1024)),
	}
	m.body = m.rates
	if params.Disturbance != nil {
		m.u = make([]float64, m.size())
	}
	if !params.Baseline {
		c := newChain(network.Graph)
		if math.IsInf(c.rate, 0) {
			return nil, fault.Invalidf("the weights of the edges into one node add up to infinity")
		}
		m.table = newTable(c)
		return m, nil
	}
	xi, err := m.Xi()
	if err != nil {
		return nil, fault.Invalidf("the baseline needs ξ: %w", err)
	}
	m.w = xi
	return m, nil
}

func checkMemory(agents, dim int, baseline bool) error {
	const stateCopies = 4 // the start, and scratch space
	if err := memory.CheckState(agents*(2*dim+1), stateCopies); err != nil || baseline {
		return err
	}
	// The diagonals of its powers come on top.
	return memory.Check(1.25*memory.Floats(agents, agents), fmt.Sprintf("the matrix W of %d agents", agents), "use the baseline, which needs no W, or another model")
}

func (p *Params) validate(network models.Network) error {
	n := len(network.Agents)
	switch {
	case !(p.Sigma > 0) || math.IsInf(p.Sigma, 0):
		return fault.Invalidf("sigma must be positive and finite, not %g", p.Sigma)
	case n > MaxAgents && !p.Baseline:
		return fault.Invalidf("%d agents are %w of %d for adaptiveflow, whose matrix W has N² entries (%.1f GB here); "+
			"use its baseline, which needs no W, or another model", n, laplacian.ErrLimit, MaxAgents, 8e-9*float64(n)*float64(n))
	case p.StartV != nil && len(p.StartV) != n:
		return fault.Invalidf("v has %d starts for %d agents", len(p.StartV), n)
	}
	for i, v := range p.StartV {
		if v != nil && (len(v) != network.Dimension || vec.FirstNonFinite(v) >= 0) {
			return &models.AgentError{Agent: i, Err: fault.Invalidf("the start of v must be %d finite values, not %g", network.Dimension, v)}
		}
	}
	for i, a := range network.Agents {
		if len(a.Constraints) > 0 {
			return &models.AgentError{Agent: i, Err: fault.Invalidf("adaptiveflow takes no constraints; use the model adpdd or admm")}
		}
	}
	return nil
}

// Network returns the problem that the model solves.
func (m *Model) Network() models.Network { return m.network }

// Params returns the model's parameters.
func (m *Model) Params() Params { return m.params }

// Optimum returns the minimiser of Σ fᵢ as a central method finds it. For a sum
// that is not convex it is a local one, and the flow may end at another.
func (m *Model) Optimum(ctx context.Context) (cost.Optimum, error) { return m.network.Optimum(ctx) }

func (m *Model) size() int { return 2*len(m.e.Data) + len(m.w) }

// View returns the parts of y, which share their memory with it.
func (m *Model) View(y []float64) View {
	k, dim := len(m.e.Data), m.e.Dim
	return View{
		X:     models.Rows{Data: y[:k:k], Dim: dim},
		V:     models.Rows{Data: y[k : 2*k : 2*k], Dim: dim},
		Sigma: y[2*k:],
	}
}

// Blocks returns x, v and sigma, and the derived block w, which has Wᵢᵢ for each agent.
func (m *Model) Blocks() []models.Block {
	n, dim := len(m.w), m.e.Dim
	return []models.Block{
		{Name: "x", Role: models.Estimates, Shape: []int{n, dim}, Axes: []string{"agent", "dimension"}},
		{Name: "v", Shape: []int{n, dim}, Axes: []string{"agent", "dimension"}, Offset: n * dim},
		{Name: "sigma", Role: models.AgentGains, Shape: []int{n}, Axes: []string{"agent"}, Offset: 2 * n * dim},
		{Name: "w", Shape: []int{n}, Axes: []string{"agent"}, Derive: func(dst []float64, t float64, _ []float64) {
			copy(dst, m.diagonal(t))
		}},
	}
}

// Problem returns the flow from t0 to t1, which cannot come before t0. It also makes
// t0 the time at which W = I for all of the model's methods; until then that is 0.
func (m *Model) Problem(t0, t1 float64) hybrid.Problem {
	m.t0, m.wTime = t0, math.NaN()
	y0 := make([]float64, m.size())
	start := m.View(y0)
	m.network.Start(start.X)
	for i, v := range m.params.StartV {
		copy(start.V.Row(i), v)
	}
	for i := range start.Sigma {
		start.Sigma[i] = m.params.Sigma
	}
	return hybrid.Problem{
		F: m.field, Jacobian: m.jacobian, Surfaces: m.gradients.Surfaces(),
		T0: t0, T1: t1, Y0: y0,
		Name: m.name,
		Explain: func(err *ode.Error) error {
			if t1 < t0 && m.table != nil {
				return fault.Invalidf("adaptiveflow cannot run backward, from t = %g to %g: W is defined from its start onward", t0, t1)
			}
			return m.explain(err)
		},
	}
}

// Xi returns the positive ξ with ξᵀL = 0 and Σξᵢ = 1, the limit of every row of W.
func (m *Model) Xi() ([]float64, error) {
	if m.xi == nil {
		xi, err := m.network.Graph.LeftNullVector(context.Background())
		if err != nil {
			return nil, err
		}
		m.xi = xi
	}
	return slices.Clone(m.xi), nil
}

// Diagonal sets dst to Wᵢᵢ(t), one entry for each agent. Times can be asked for in
// any order. Its error matches [ErrUnderflow], or [ode.ErrInvalid] for a time
// before the start.
func (m *Model) Diagonal(dst []float64, t float64) error {
	if m.table == nil {
		copy(dst, m.xi)
		return nil
	}
	if err := m.checkTime(t); err != nil {
		return err
	}
	return m.table.at(dst, t-m.t0)
}

// W returns the whole of W(t), whose row i is the paper's wᵢ; for the baseline
// every row is ξ. Each call takes some tens of products of N×N matrices.
func (m *Model) W(t float64) (*mat.Dense, error) {
	n := len(m.w)
	switch {
	case n > MaxAgents:
		return nil, fault.Invalidf("%d agents are %w of %d for the whole of W", n, laplacian.ErrLimit, MaxAgents)
	case m.table == nil:
		return mat.NewDense(n, n, slices.Repeat(m.xi, n)), nil
	}
	if err := m.checkTime(t); err != nil {
		return nil, err
	}
	return m.table.chain.exponential(t - m.t0), nil
}

func (m *Model) checkTime(t float64) error {
	if !(t >= m.t0) || math.IsInf((t-m.t0)*m.table.chain.rate, 0) {
		return fault.Invalidf("W is defined for finite times from %g onward, not at t = %g", m.t0, t)
	}
	return nil
}

// diagonal returns Wᵢᵢ(t), or NaNs where Diagonal fails. The last one is kept,
// because implicit methods evaluate the field many times at one instant.
func (m *Model) diagonal(t float64) []float64 {
	if m.table != nil && t != m.wTime {
		m.wTime = t
		if m.Diagonal(m.w, t) != nil {
			for i := range m.w {
				m.w[i] = math.NaN()
			}
		}
	}
	return m.w
}

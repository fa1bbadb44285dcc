package claims

import (
	"math"
	"slices"

	"github.com/saddleflow/saddleflow/hybrid"
	"github.com/saddleflow/saddleflow/internal/generate"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/adpdd"
	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/verify"
)

// printedRate returns λ_min(ℍ) + λ₂(L) for quadratic costs. As a bound on the gain
// it is the weakest that (66) allows: a* is 1, and λ₂ has not grown.
func printedRate(n models.Network, weights []float64) float64 {
	return curvatures(n, newRows(n)).Min + eigenvalues(n.Graph.Dense(weights).RawMatrix().Data, len(n.Agents))[1]
}

// trueRate returns λ_min(ℍ + L ⊗ I) for quadratic costs.
func trueRate(n models.Network, weights []float64) float64 {
	dim, l := n.Dimension, n.Graph.Dense(weights)
	size := len(n.Agents) * dim
	m, hessian := make([]float64, size*size), make([]float64, dim*dim)
	for i, a := range n.Agents {
		cost.Hessian(hessian, a.Cost, make([]float64, dim))
		for c := range dim {
			row := m[(i*dim+c)*size:]
			copy(row[i*dim:], hessian[c*dim:][:dim])
			for j := range n.Agents {
				row[j*dim+c] += l.At(i, j)
			}
		}
	}
	values := eigenvalues(m, size)
	return values[0] - rounding*values[size-1]
}

// rate checks (61) on the subsystem (57): the model with α, θ and the weights held.
func rate(half func(models.Network, []float64) float64) func(*verify.Trial, Case) error {
	return func(t *verify.Trial, k Case) error {
		d, err := newPrimalDual(k, *k.ADPDD)
		if err != nil {
			return err
		}
		y, dy := slices.Clone(d.problem.Y0), make([]float64, len(d.problem.Y0))
		p := hybrid.Problem{T0: k.T0, T1: k.T1, Y0: d.View(d.problem.Y0).X.Data, F: func(dst []float64, t float64, x []float64) {
			copy(d.View(y).X.Data, x)
			d.problem.F(dy, t, y)
			copy(dst, d.View(dy).X.Data)
		}}
		dx := make([]float64, k.size())
		_, err = t.Run(p, verify.Exponential{Rate: 2 * half(k.Network, d.startWeights()), Size: func(t float64, x []float64) float64 {
			p.F(dx, t, x)
			return square(dx) / 2
		}})
		return err
	}
}

// drawWaves chooses differentiable inputs of one frequency.
func drawWaves(s *verify.Source, k *Case) {
	if k.Inputs != nil {
		return
	}
	wave := verify.Signal{Start: k.T0, Frequency: s.LogFloat("frequency", 0.05, 10), Decay: s.Float("decay", 0, 1)}
	common := s.Float("amplitude", -1, 1)
	k.Inputs = make(verify.Signals, k.size())
	alike := !s.Bool("unlike inputs")
	s.List("inputs", k.size(), k.size(), func(s *verify.Source, i int) {
		if wave.Amplitude = common; !alike {
			wave.Amplitude = s.Float("amplitude", -1, 1)
		}
		k.Inputs[i] = wave
	})
}

// slope returns the derivative of a signal that does not switch.
func slope(u *verify.Signal, t float64) float64 {
	sin, cos := math.Sincos(u.Frequency*(t-u.Start) + u.Phase)
	return -u.Amplitude * math.Exp(-u.Decay*(t-u.Start)) * (u.Decay*cos + u.Frequency*sin)
}

// l2Gain starts at the saddle point, and adds to x' the change of the inputs since
// the start. The output is x' alone, which is less than the y' of (66).
func l2Gain(inverse func(models.Network, []float64) float64) func(*verify.Trial, Case) error {
	return func(t *verify.Trial, k Case) error {
		if len(k.Inputs) != k.size() || len(k.Inputs.Breaks()) > 0 || !slices.ContainsFunc(k.Inputs, func(u verify.Signal) bool { return u.Amplitude != 0 }) {
			return skip("the claim needs an input for x that varies and does not switch")
		}
		params, first := *k.ADPDD, make([]float64, k.size())
		k.Inputs.At(first, k.T0)
		params.Disturbance = func(u []float64, t float64) {
			for i, u0 := range first { // x comes first in the state
				u[i] = k.Inputs[i].At(t) - u0
			}
		}
		d, err := newPrimalDual(k, params)
		if err != nil {
			return err
		}
		o, err := optimum(t, d.Optimum)
		if err != nil {
			return err
		}
		start := d.View(d.problem.Y0)
		for i := range start.X.Len() {
			copy(start.X.Row(i), o.X)
		}
		copy(start.Theta, o.Multipliers)
		if err := balance(start.Alpha, k.Network.Graph.Dense(start.Weights), gradients(k.Network, o)); err != nil {
			return err
		}
		rate := make([]float64, len(d.problem.Y0))
		_, err = d.along(t, verify.L2Gain{
			Below: 1 / inverse(k.Network, start.Weights),
			Input: func(t float64, _ []float64) (norm float64) {
				for i := range k.Inputs {
					norm = math.Hypot(norm, slope(&k.Inputs[i], t))
				}
				return norm
			},
			Output: func(t float64, y []float64) float64 {
				d.problem.F(rate, t, y)
				return math.Sqrt(square(d.View(rate).X.Data))
			},
		})
		return err
	}
}

// example2 has the printed curvatures and gain. The paper prints neither the graph
// nor the centres of the costs, which follow from the seed.
func example2(seed uint64) Case {
	n := adpdd.Example2(seed)
	for i, a := range n.Agents {
		origin, slope := []float64{0}, []float64{0}
		a.Cost.Gradient(slope, origin)
		h := curvature(a.Cost, origin).Min
		n.Agents[i].Cost = generate.Formula{Curvature: [2]float64{h}, Centre: [2]float64{-slope[0] / h}}
	}
	return Case{Network: n, ADPDD: &adpdd.Params{Gain: 0.01, Ceiling: 1e6}, T1: 100}
}

func firstExample2(*verify.Source) Case { return example2(1) }

// timeError is the relative error of a time to settle, which is found on a grid.
const timeError = 0.01

// typicalAcceleration takes the median over draws of Example 2, since the paper
// shows one and does not say which.
func typicalAcceleration(t *verify.Trial, k Case) error {
	speedups := make([]float64, 15)
	for n := range speedups {
		if n > 0 {
			k.Network, k.Y0 = example2(uint64(n+1)).Network, nil
		}
		adaptive, fixed, err := race(t, k)
		if err != nil {
			return err
		}
		speedups[n] = fixed / adaptive
	}
	slices.Sort(speedups)
	median := speedups[len(speedups)/2]
	t.Note("median speed-up", median)
	t.AtMost("the median speed-up", 1, median, timeError*median)
	return nil
}

func acceleration(t *verify.Trial, k Case) error {
	adaptive, fixed, err := race(t, k)
	if err == nil {
		t.AtMost("the saving in the time to settle", adaptive, fixed, timeError*fixed)
	}
	return err
}

// race returns the times after which every agent stays near the optimum, with
// weights that adapt and with fixed ones.
func race(t *verify.Trial, k Case) (adaptive, fixed float64, err error) {
	o, err := optimum(t, k.Network.Optimum)
	if err != nil {
		return 0, 0, err
	}
	adaptive, weights, err := settle(t, k, *k.ADPDD, nil, o.X)
	if err != nil {
		return 0, 0, err
	}
	params := *k.ADPDD
	params.Gain = 0
	if fixed, _, err = settle(t, k, params, nil, o.X); err != nil {
		return 0, 0, err
	}
	if fixed == 0 || adaptive == 0 {
		return 0, 0, skip("the agents start at the optimum")
	}
	final, _, err := settle(t, k, params, weights, o.X)
	if err == nil {
		t.Note("speed-up", fixed/adaptive)
		t.Note("speed-up over the final weights", final/adaptive)
	}
	return adaptive, fixed, err
}

// settle returns how long it takes until x stays within reach of its limit, and
// the final weights. Given weights replace those at the start.
func settle(t *verify.Trial, k Case, params adpdd.Params, weights, limit []float64) (float64, []float64, error) {
	d, err := newPrimalDual(k, params)
	if err != nil {
		return 0, nil, err
	}
	copy(d.startWeights(), weights)
	far := func(y []float64) bool { return d.View(y).X.Distance(limit) > within }
	d.problem.T1 = k.T0 + forever
	d.problem.Converged = func(_ float64, y []float64) bool {
		return d.View(y).X.Distance(limit) < within/10 && d.KKT(y).Max() < within
	}
	t.Solver.RelTol, t.Solver.AbsTol = 1e-8, 1e-10
	last, y := k.T0, make([]float64, len(d.problem.Y0))
	res, err := t.Run(d.problem, verify.Observer{Flow: func(a *hybrid.Arc) error {
		const points = 16
		for n := points; n >= 0; n-- {
			at := a.T1 - (a.T1-a.T0)*float64(points-n)/points
			if a.At(y, max(at, a.T0)); far(y) {
				last = at
				break
			}
		}
		return nil
	}})
	if err != nil {
		return 0, nil, err
	}
	if res.Status != hybrid.Converged {
		return 0, nil, skip("a run does not settle")
	}
	return last - k.T0, d.View(res.Y).Weights, nil
}

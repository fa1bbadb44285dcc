package claims

import (
	"math"
	"math/big"

	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/verify"
)

// The precise run is taken to have stalled if x rests between these iterations.
const stallFrom, stallTo = 150, 300

// stalls repeats a run of the law (9) with so many digits that no gain is lost to
// rounding, and again with more. It measures a stall away from the optimum, and
// reports whether it found one.
func (it iteration) stalls(t *verify.Trial, optimum []float64) bool {
	const mostAgents, mostBits = 20, 20_000
	n := it.Network()
	bits := 256 - 2*stallTo*math.Log2(1-it.Params().Gamma)
	tractable := n.Dimension == 1 && len(n.Agents) <= mostAgents && bits <= mostBits
	for i, a := range n.Agents {
		lo, hi := it.Rows(i)
		tractable = tractable && hi-lo <= 1 && cost.IsQuadratic(a.Cost)
	}
	if !tractable {
		return false
	}
	distance, moved := newPrecise(it, uint(bits)).run(optimum)
	if !(distance > within && moved < 1e-9*distance) {
		return false
	}
	again, _ := newPrecise(it, uint(1.5*bits)).run(optimum)
	t.AtMost("convergence in long arithmetic", distance, within, 2*math.Abs(again-distance)+moved+t.Uncertainty)
	return true
}

// precise is (6) with the law (9), for scalar quadratic costs and at most one row
// of coupling for each agent.
type precise struct {
	iteration
	bits uint
	// By agent: the cost ½hx² + gx, the state, its last change and the row's right side.
	h, g, x, dx, mu, w, b []*big.Float
	// By slot (i, j). a is Aᵢⱼ.
	z, dz, lambda, d, a []*big.Float
}

func newPrecise(it iteration, bits uint) *precise {
	p := &precise{iteration: it, bits: bits}
	start, origin, value := it.View(it.problem.Y0), []float64{0}, []float64{0}
	add := func(to *[]*big.Float, v float64) { *to = append(*to, p.number(v)) }
	rhs := make([]float64, len(start.W))
	for _, row := range it.Params().Coupling {
		copy(rhs[row.Agent:], row.RHS)
	}
	for i, agent := range it.Network().Agents {
		agent.Cost.Gradient(value, origin)
		add(&p.g, value[0])
		add(&p.h, curvature(agent.Cost, origin).Min)
		add(&p.x, start.X.Data[i])
		add(&p.dx, 0)
		add(&p.w, start.W[i])
		add(&p.b, rhs[i])
		lo, hi := it.Rows(i)
		value[0] = 0
		copy(value, start.Mu[lo:hi])
		add(&p.mu, value[0])
		first, neighbors := it.Slots(i)
		for n, j := range neighbors {
			add(&p.z, start.Z.Data[first+n])
			add(&p.dz, 0)
			add(&p.lambda, start.Lambda.Data[first+n])
			add(&p.d, start.Gains[first+n])
			if add(&p.a, 0); hi > lo {
				p.a[first+n] = p.number(it.Coupling(i, int(j)).At(0, 0))
			}
		}
	}
	return p
}

func (p *precise) number(v float64) *big.Float    { return new(big.Float).SetPrec(p.bits).SetFloat64(v) }
func (p *precise) add(a, b *big.Float) *big.Float { return new(big.Float).Add(a, b) }
func (p *precise) sub(a, b *big.Float) *big.Float { return new(big.Float).Sub(a, b) }
func (p *precise) mul(a, b *big.Float) *big.Float { return new(big.Float).Mul(a, b) }
func (p *precise) quo(a, b *big.Float) *big.Float { return new(big.Float).Quo(a, b) }

// run returns the final distance to the optimum, and how far x strays after stallFrom.
func (p *precise) run(optimum []float64) (distance, moved float64) {
	rest := make([]float64, len(p.x))
	for k := range stallTo {
		p.iterate(k > 0)
		distance = 0
		for i := range p.x {
			x, _ := p.x[i].Float64()
			if distance = max(distance, math.Abs(x-optimum[i])); k <= stallFrom {
				rest[i] = x
			}
			moved = max(moved, math.Abs(x-rest[i]))
		}
		if moved > 1e-6*distance {
			break
		}
	}
	return distance, moved
}

func (p *precise) iterate(adapt bool) {
	for i := range p.x {
		if adapt {
			p.adapt(i)
		}
		first, neighbors := p.Slots(i)
		pull, stiffness := new(big.Float).Neg(p.g[i]), p.h[i]
		for s := first; s < first+len(neighbors); s++ {
			pull, stiffness = p.add(pull, p.sub(p.mul(p.d[s], p.z[s]), p.lambda[s])), p.add(stiffness, p.d[s])
		}
		x := p.quo(pull, stiffness) // (6a)
		p.x[i], p.dx[i] = x, p.sub(x, p.x[i])
	}
	for i := range p.x {
		first, neighbors := p.Slots(i)
		row, stiffness := new(big.Float).Neg(p.b[i]), p.number(0)
		for n, j := range neighbors {
			a, s := p.a[first+n], p.Slot(int(j), i)
			row = p.add(row, p.mul(a, p.add(p.x[j], p.quo(p.lambda[s], p.d[s]))))
			stiffness = p.add(stiffness, p.quo(p.mul(a, a), p.d[s]))
		}
		p.mu[i] = p.quo(p.add(p.mu[i], p.mul(p.w[i], row)), p.add(p.number(1), p.mul(p.w[i], stiffness))) // (6c)
		for n, j := range neighbors {
			s, lambda := p.Slot(int(j), i), p.mul(p.a[first+n], p.mu[i])  // (20)
			z := p.add(p.x[j], p.quo(p.sub(p.lambda[s], lambda), p.d[s])) // (6d)
			p.z[s], p.dz[s], p.lambda[s] = z, p.sub(z, p.z[s]), lambda
		}
	}
}

// adapt is (9)-(11) for agent i.
func (p *precise) adapt(i int) {
	first, neighbors := p.Slots(i)
	gradient := p.add(p.mul(p.h[i], p.x[i]), p.g[i])
	slope := func(s int) *big.Float { return p.mul(gradient, p.sub(p.x[i], p.z[s])) }
	to, from := first, first
	for s := first + 1; s < first+len(neighbors); s++ {
		if slope(s).Cmp(slope(to)) > 0 {
			to = s
		}
		if slope(s).Cmp(slope(from)) < 0 {
			from = s
		}
	}
	h := p.dx[i].Sign() * p.dz[from].Cmp(p.dz[to])
	if h < 0 {
		to, from = from, to
	}
	if spare := p.sub(p.d[from], p.number(p.Params().Floor)); h != 0 && spare.Sign() > 0 {
		epsilon := p.mul(p.number(p.Params().Gamma), spare)
		p.d[to], p.d[from] = p.add(p.d[to], epsilon), p.sub(p.d[from], epsilon)
	}
}

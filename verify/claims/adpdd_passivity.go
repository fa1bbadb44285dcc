package claims

import (
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/adpdd"
	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/verify"
)

// addCoupling adds factor·pᵀ(Lq)', where (Lq)' = L'q + Lq'.
func (s *storage) addCoupling(d *sum, factor float64, p, q, dq models.Rows, weights, rates []float64) {
	g := s.Network().Graph
	for n, a := range weights {
		edge := g.Edge(n)
		for c := range p.Dim {
			delta := func(r models.Rows) float64 { return r.Row(edge.From)[c] - r.Row(edge.To)[c] }
			d.add(factor * delta(p) * rates[n] * delta(q))
			d.add(factor * delta(p) * a * delta(dq))
		}
	}
}

// addConstraints adds factor·x'ᵀ(Σθ∇g)', the supply of H₃.
func (s *storage) addConstraints(d *sum, factor float64, v, dv adpdd.View) {
	j := 0
	for i, a := range s.Network().Agents {
		x, dx, normal := v.X.Row(i), dv.X.Row(i), s.rows.Row(i)
		for _, g := range a.Constraints {
			g.Gradient(normal, x)
			d.addDot(factor*dv.Theta[j], dx, normal)
			cost.Hessian(s.hessian, g, x)
			for r, dxr := range dx {
				d.addDot(factor*v.Theta[j]*dxr, dx, s.hessian[r*len(x):])
			}
			j++
		}
	}
}

// dissipation returns the checker that the storage of a subsystem rises by no more
// than the supply.
func (s *storage) dissipation(of part, weights bool, supply func(d *sum, v, dv adpdd.View)) verify.Checker {
	return verify.Krasovskii{
		V: func(_ float64, _, rate []float64) float64 { return s.kinetic(rate, of) + noiseEnergy },
		Derivative: func(t float64, y, rate []float64) float64 {
			var d sum
			s.differentiate(t, y, rate)
			if s.addKineticRate(&d, rate, of); weights {
				s.addWeightRate(&d, y, rate)
			}
			return d.low()
		},
		Bound: func(_ float64, y, rate []float64) float64 {
			var d sum
			supply(&d, s.View(y), s.View(rate))
			return d.high()
		},
	}
}

// noiseEnergy lifts a storage that is zero on one side of a switch, so that the
// rounding of g where it is released does not count as a rise.
const noiseEnergy = 1e-9

// passivity checks (25) and (32), whose integrals are (26) and (33), and for H₁
// also (23).
func passivity(withH1 bool) func(*verify.Trial, Case) error {
	return func(t *verify.Trial, k Case) error {
		s, err := newStorage(t, k)
		if err != nil {
			return err
		}
		checkers := []verify.Checker{
			s.dissipation(consensus, false, func(d *sum, v, dv adpdd.View) { s.addCoupling(d, 1, dv.Alpha, v.X, dv.X, v.Weights, dv.Weights) }),
			s.dissipation(inequality, false, func(d *sum, v, dv adpdd.View) { s.addConstraints(d, 1, v, dv) }),
		}
		if withH1 {
			t.Note("a*", s.aStar)
			extremes, constant := spectrum(t.Context(), k.Network.Graph), quadratic(&k) == nil
			least := curvatures(k.Network, s.rows).Min
			checkers = append(checkers, s.dissipation(primal, true, func(d *sum, v, dv adpdd.View) {
				lambda2, _ := extremes(v.Weights)
				if !constant {
					least = curvatures(k.Network, v.X).Min
				}
				d.add(-(least + s.aStar*lambda2) * square(dv.X.Data))
				d.add((1 - s.aStar) * lambda2 * square(v.X.Data))
				s.primalSupply(d, v, dv)
			}))
		}
		_, err = s.along(t, checkers...)
		return err
	}
}

// primalSupply adds x'ᵀu', the supply of H₁.
func (s *storage) primalSupply(d *sum, v, dv adpdd.View) {
	s.addCoupling(d, -1, dv.X, v.Alpha, dv.Alpha, v.Weights, dv.Weights)
	s.addConstraints(d, -1, v, dv)
}

// barePassivity checks that (22) rises by no more than the supply. That is (23)
// without its negative terms, and all that passivity needs of it.
func barePassivity(t *verify.Trial, k Case) error {
	s, err := newStorage(t, k)
	if err == nil {
		_, err = s.along(t, s.dissipation(primal, true, s.primalSupply))
	}
	return err
}

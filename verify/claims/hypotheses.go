package claims

import (
	"context"
	"math"
	"math/rand/v2"
	"slices"

	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
	"github.com/saddleflow/saddleflow/verify"
)

// A hypothesis returns an error that matches verify.ErrSkip unless a case meets it.
type hypothesis func(*Case) error

// provided returns the hypothesis that test is true. It needs what.
func provided(what string, test func(*Case) bool) hypothesis {
	return func(k *Case) error {
		if !test(k) {
			return skip("the claim needs %s", what)
		}
		return nil
	}
}

func connected(k *Case) error {
	if len(k.Network.Agents) < 2 || !(k.T1 > k.T0) {
		return skip("the claim needs two agents or more, and a span of time")
	}
	return nil
}

// small keeps dense algebra affordable, and the Jacobian of adpdd exact.
func small(k *Case) error {
	const most = 1000
	if n := k.Network; k.size() > most || 2*k.size()+n.Graph.Edges() > 2*most {
		return skip("the check is limited to %d numbers in x, and %d with their multipliers and the edges", most, 2*most)
	}
	return nil
}

func quadratic(k *Case) error {
	for i, a := range k.Network.Agents {
		if !cost.IsQuadratic(a.Cost) {
			return skip("the constants of the claim are known for quadratic costs only, and that of agent %d is not", i+1)
		}
	}
	return nil
}

// samples returns points around the starts, at distances from 0.3 to 30 times the
// given scale. They are the same for every search.
func samples(n models.Network, count int, scale float64) [][]float64 {
	rng := rand.New(rand.NewPCG(1, 2))
	points := make([][]float64, count)
	for p := range points {
		points[p] = make([]float64, n.Dimension)
		copy(points[p], n.Agents[p%len(n.Agents)].Start)
		radius := 0.3 * scale * math.Pow(100, float64(p)/float64(count))
		for k := range points[p] {
			points[p][k] += radius * rng.NormFloat64()
		}
	}
	return points
}

// sampledCurvature returns the range of the curvature of f near the starts of n
// and far from them.
func sampledCurvature(f cost.Function, n models.Network, scale float64) verify.Range {
	if cost.IsQuadratic(f) {
		return curvature(f, make([]float64, n.Dimension))
	}
	all := verify.Range{Min: math.Inf(1), Max: math.Inf(-1)}
	for _, x := range samples(n, 48, scale) {
		r := curvature(f, x)
		all.Min, all.Max = min(all.Min, r.Min), max(all.Max, r.Max)
	}
	return all
}

// flat is the curvature, relative to the largest, that counts as none.
const flat = 1e-10

func isConvex(f cost.Function, n models.Network) bool {
	r := sampledCurvature(f, n, 1)
	return r.Min >= -flat*r.Max
}

func isStronglyConvex(f cost.Function, n models.Network) bool {
	near := sampledCurvature(f, n, 1)
	// A curvature that fades with the distance has no positive lower bound.
	return near.Min > flat*near.Max && sampledCurvature(f, n, 1e3).Min > 1e-4*near.Min
}

func isSmooth(f cost.Function, n models.Network) bool {
	size := func(r verify.Range) float64 { return max(-r.Min, r.Max) }
	return cost.IsQuadratic(f) || size(sampledCurvature(f, n, 1e3)) <= 10*size(sampledCurvature(f, n, 1))
}

func eachCost(what string, test func(cost.Function, models.Network) bool) hypothesis {
	return func(k *Case) error {
		for i, a := range k.Network.Agents {
			if !test(a.Cost, k.Network) {
				return skip("the claim needs %s, and that of agent %d is not one", what, i+1)
			}
		}
		return nil
	}
}

func convex(k *Case) error { return eachCost("convex costs", isConvex)(k) }

func stronglyConvex(k *Case) error { return eachCost("strongly convex costs", isStronglyConvex)(k) }

func smooth(k *Case) error { return eachCost("costs with Lipschitz gradients", isSmooth)(k) }

func total(n models.Network) cost.Function {
	costs := make([]cost.Function, len(n.Agents))
	for i, a := range n.Agents {
		costs[i] = a.Cost
	}
	return cost.Sum(costs...)
}

func stronglyConvexSum(k *Case) error {
	if !isStronglyConvex(total(k.Network), k.Network) {
		return skip("the claim needs a strongly convex sum of the costs")
	}
	return nil
}

func convexConstraints(k *Case) error {
	for i, a := range k.Network.Agents {
		if j := slices.IndexFunc(a.Constraints, func(g cost.Function) bool { return !isConvex(g, k.Network) }); j >= 0 {
			return skip("the claim needs convex constraints, and constraint %d of agent %d is not", j+1, i+1)
		}
	}
	return nil
}

// optimum returns the central optimum of a model, whose existence is a hypothesis.
func optimum(t *verify.Trial, solve func(context.Context) (cost.Optimum, error)) (cost.Optimum, error) {
	o, err := solve(t.Context())
	if err != nil {
		return o, skip("the claim needs an optimum: %v", err)
	}
	t.Uncertainty = uncertainty(o)
	return o, nil
}

// sameAs returns the hypothesis that the agents have the functions of an example.
func sameAs(example models.Network) hypothesis {
	return provided("the costs and constraints of its example", func(k *Case) bool {
		points := samples(example, 8, 1)
		same := func(f, g cost.Function) bool {
			return !slices.ContainsFunc(points, func(x []float64) bool {
				return !(math.Abs(f.Value(x)-g.Value(x)) <= 1e-9*(1+math.Abs(g.Value(x))))
			})
		}
		return k.Network.Dimension == example.Dimension && slices.EqualFunc(k.Network.Agents, example.Agents, func(a, b models.Agent) bool {
			return same(a.Cost, b.Cost) && slices.EqualFunc(a.Constraints, b.Constraints, same)
		})
	})
}

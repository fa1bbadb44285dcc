package equations

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"sync/atomic"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/lang"
	"github.com/saddleflow/saddleflow/internal/compile/machine"
	"github.com/saddleflow/saddleflow/internal/spec/document"
	"github.com/saddleflow/saddleflow/internal/spec/problem"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
)

// costs builds the functions that read an agent's cost and constraints.
type costs struct {
	*network
	whole, smooth, limits *family
	// kinks has the abs terms, at most one for each coordinate in each. An agent with fewer has weights of zero.
	kinks  []kinks
	proxes map[proxKey]*graph.Func
	solved [][]*cost.Prox // the solvers of each, by agent
	failed atomic.Pointer[models.AgentError]
	ctx    context.Context // cuts the proximal maps short
}

// kinks is Σₖ weightₖ·abs(xₖ − atₖ).
type kinks struct{ weight, at graph.Node }

type proxKey struct {
	on    *graph.Link // nil for the agents themselves
	whole bool
}

func newCosts(n *network) *costs {
	c := &costs{network: n, ctx: context.Background(), proxes: make(map[proxKey]*graph.Func)}
	var whole, smooth, limits []graph.Node
	for _, code := range n.task.Code {
		whole, smooth, limits = append(whole, code.Cost), append(smooth, code.Smooth), append(limits, code.Constraints...)
	}
	var constraints []cost.Function
	parts, terms := make([]cost.Function, len(n.Agents)), make([][]cost.Kink, len(n.Agents))
	for i, a := range n.Agents {
		parts[i], terms[i] = cost.Split(a.Cost)
		constraints = append(constraints, a.Constraints...)
	}
	c.smooth = c.family(n.agents, smooth, func(i int) cost.Function { return parts[i] })
	c.limits = c.family(n.constraints, limits, func(k int) cost.Function { return constraints[k] })
	if whole != nil {
		c.whole = c.family(n.agents, whole, nil)
	}
	c.tabulateKinks(terms)
	return c
}

// tabulateKinks takes the abs terms of each agent.
func (c *costs) tabulateKinks(terms [][]cost.Kink) {
	var weights, places [][]float64
	for i, own := range terms {
		for _, k := range own {
			at := i*c.Dimension + k.Index
			slot := slices.IndexFunc(weights, func(w []float64) bool { return w[at] == 0 })
			if slot < 0 {
				slot = len(weights)
				weights, places = append(weights, make([]float64, len(terms)*c.Dimension)), append(places, make([]float64, len(terms)*c.Dimension))
			}
			weights[slot][at], places[slot][at] = k.Weight, k.At
		}
	}
	t := graph.Type{Site: c.agents, Shape: graph.Vector(c.Dimension)}
	for slot, w := range weights {
		c.kinks = append(c.kinks, kinks{
			c.g.Data(t, w, c.exactKink(w, func(k problem.Kink) graph.Node { return k.Weight })),
			c.g.Data(t, places[slot], c.exactKink(places[slot], func(k problem.Kink) graph.Node { return k.At })),
		})
	}
}

// exactKink returns what gives the numbers of a table of abs terms as the formulas have them, or nil without formulas.
func (c *costs) exactKink(values []float64, part func(problem.Kink) graph.Node) func(k int) graph.Node {
	if c.task.Code == nil {
		return nil
	}
	return func(k int) graph.Node {
		agent := k / c.Dimension
		own := slices.DeleteFunc(slices.Clone(c.task.Code[agent%len(c.task.Code)].Kinks), func(t problem.Kink) bool { return t.Index != k%c.Dimension })
		if len(own) == 0 {
			return graph.Zero
		}
		exact := document.Array{Node: part(own[0]), Template: true}.Entry(c.g, agent, 1)
		if v, _ := machine.Number(c.g, exact); len(own) > 1 || v != values[k] {
			return c.g.Approximate("an abs term of a cost", values[k])
		}
		return exact
	}
}

// functions returns cost, grad and the like, for the agents or for the lanes that a link gives them.
func (c *costs) functions(l *graph.Link) map[string]lang.Function {
	type link = *graph.Link
	type node = graph.Node
	all := map[string]lang.Function{
		"cost":           c.function(l, 1, func(on link, x []node) node { return c.cost(on, x[0], value) }),
		"grad":           c.function(l, 1, func(on link, x []node) node { return c.cost(on, x[0], gradient) }),
		"grad_smooth":    c.function(l, 1, func(on link, x []node) node { return c.smooth.on(on).at(x[0], gradient) }),
		"prox":           c.function(l, 2, func(on link, x []node) node { return c.prox(on, x[0], x[1], true) }),
		"prox_nonsmooth": c.function(l, 2, func(on link, x []node) node { return c.prox(on, x[0], x[1], false) }),
	}
	c.offer(all, "hess", c.function(l, 1, func(on link, x []node) node { return c.smooth.on(on).at(x[0], hessian) }))
	return all
}

// point reads the arguments of a function of x, and perhaps of a step.
func (c *costs) point(call lang.Call, n int) ([]graph.Node, error) {
	g := c.g
	args, err := call.Args(n)
	switch {
	case err != nil:
		return nil, err
	case g.Size(args[0]) != 1 && g.Size(args[0]) != c.Dimension:
		return nil, fmt.Errorf("%s takes a vector of the size of x, %d, not %v", call.Name, c.Dimension, g.Shape(args[0]))
	case n > 1 && g.Size(args[1]) > 1:
		return nil, fmt.Errorf("the s of %s(v, s) is a number, not %v", call.Name, g.Shape(args[1]))
	}
	step := args[n-1]
	refusal := func() error {
		if s, fixed := machine.Number(g, step); n > 1 && fixed && !(s > 0 && s <= math.MaxFloat64) {
			return fmt.Errorf("the s of %s(v, s) must be positive and finite, not %g", call.Name, s)
		}
		return nil
	}
	if _, constant := g.Value(step); constant && refusal() != nil {
		return nil, refusal()
	} else if n > 1 && g.Reads(step, graph.Parameter) {
		c.c.checks = append(c.c.checks, func() { c.c.Source.Fail(refusal()) })
	}
	call.CheckSpread(args[0], graph.Vector(c.Dimension))
	args[0] = g.Reshape(args[0], graph.Vector(c.Dimension))
	return args, nil
}

// function computes at the agents, and so only once, whatever depends on them alone.
func (c *costs) function(l *graph.Link, n int, build func(on *graph.Link, args []graph.Node) graph.Node) lang.Function {
	return func(call lang.Call) (graph.Node, error) {
		args, err := c.point(call, n)
		if err != nil {
			return 0, err
		} else if l == nil {
			return build(nil, args), nil
		}
		own := make([]graph.Node, n)
		for k, arg := range args {
			own[k] = c.g.Ungather(l, arg)
		}
		if slices.Contains(own, graph.None) {
			return build(l, args), nil
		}
		return build(nil, own), nil
	}
}

// constraint returns g, or its gradient dg.
func (c *costs) constraint(d derivative) lang.Function {
	return func(call lang.Call) (graph.Node, error) {
		args, err := c.point(call, 1)
		if err != nil {
			return 0, err
		}
		c.c.uses.constraints = true
		return c.limits.at(args[0], d), nil
	}
}

func (c *costs) lift(on *graph.Link, n graph.Node) graph.Node {
	if on == nil {
		return n
	}
	return c.g.Gather(on, n)
}

// cost returns the whole cost, or its gradient, whose sign terms a flow can slide on.
func (c *costs) cost(on *graph.Link, x graph.Node, d derivative) graph.Node {
	const nowhere = 1e200 // the place of a term without weight, which then never switches
	if c.whole != nil {
		return c.whole.on(on).at(x, d)
	}
	g, v := c.g, c.smooth.on(on).at(x, d)
	for _, k := range c.kinks {
		weight, offset := c.lift(on, k.weight), g.Sub(x, c.lift(on, g.Select(g.Less(graph.Zero, k.weight), k.at, g.Const(nowhere))))
		if d == gradient {
			v = g.Add(v, g.Mul(weight, g.Sign(offset)))
		} else {
			v = g.Add(v, g.Total(g.Mul(weight, g.Abs(offset))))
		}
	}
	return v
}

// prox returns the proximal map of the whole cost, or of its abs terms, under the constraints.
func (c *costs) prox(on *graph.Link, v, s graph.Node, whole bool) graph.Node {
	g := c.g
	c.c.uses.constraints = true
	if whole || g.Lanes(c.constraints) > 0 || len(c.kinks) > 1 {
		return g.Call(c.solver(on, whole), g.Concat(v, s))
	}
	for _, k := range c.kinks {
		at := c.lift(on, k.at)
		v = g.Add(at, g.Shrink(g.Sub(v, at), g.Mul(s, c.lift(on, k.weight))))
	}
	return v
}

func (c *costs) solver(on *graph.Link, whole bool) *graph.Func {
	key, site := proxKey{whole: whole}, c.agents
	if on != nil {
		key.on, site = on, on.Members
	}
	if c.proxes[key] != nil {
		return c.proxes[key]
	}
	d, solvers := c.Dimension, make([]*cost.Prox, len(c.Agents))
	c.solved = append(c.solved, solvers)
	c.proxes[key] = &graph.Func{Site: site, In: d + 1, Out: graph.Vector(d), Serial: on != nil, Eval: func(dst, x []float64, i int) {
		if on != nil {
			i = int(on.Owner[i])
		}
		err := c.ctx.Err()
		if err == nil && solvers[i] == nil {
			f := c.Agents[i].Cost
			if _, kinks := cost.Split(f); !whole {
				f = cost.Abs(kinks...)
			}
			solvers[i], err = cost.NewProx(f, c.Agents[i].Constraints, d)
		}
		if err == nil {
			err = solvers[i].SolveContext(c.ctx, dst, x[:d], x[d], nil)
		}
		if start := c.Agents[i].Start; len(start) == d && errors.Is(err, cost.ErrDomain) {
			err = solvers[i].SolveContext(c.ctx, dst, x[:d], x[d], start)
		}
		if errors.Is(err, cost.ErrDomain) {
			err = fmt.Errorf("%w at any point that was tried; give the agent a start at which they are", err)
		}
		if err != nil {
			c.fail(dst, x, i, err)
		}
	}}
	return c.proxes[key]
}

// fail leaves NaN, and keeps the cause for the lowest agent unless the argument or the context is to blame.
func (c *costs) fail(dst, x []float64, agent int, err error) {
	for k := range dst {
		dst[k] = math.NaN()
	}
	if c.ctx.Err() != nil || slices.ContainsFunc(x, func(v float64) bool { return !(math.Abs(v) < 1e100) }) {
		return
	}
	failure := &models.AgentError{Agent: agent, Err: fmt.Errorf("its proximal map failed: %w", err)}
	for old := c.failed.Load(); (old == nil || old.Agent > agent) && !c.failed.CompareAndSwap(old, failure); {
		old = c.failed.Load()
	}
}

// failure returns why a proximal map has given NaN, or nil.
func (c *costs) failure() error {
	if err := c.ctx.Err(); err != nil {
		return err
	}
	if err := c.failed.Load(); err != nil {
		return err
	}
	return nil
}

// forget drops all that a run has left: the failure, and what the proximal maps start from.
func (c *costs) forget() {
	c.failed.Store(nil)
	for _, solvers := range c.solved {
		clear(solvers)
	}
}

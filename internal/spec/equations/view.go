package equations

import (
	"errors"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/lang"
	"github.com/saddleflow/saddleflow/internal/spec/document"
)

// view is the names and functions of an agent. It knows the agent alone, and reaches
// a neighbour only within a sum, which is what keeps an algorithm distributed.
type view struct {
	*network
	via   *links
	scope *lang.Scope
	// global has the names that only metrics and claims may use. It is nil elsewhere.
	global func(name string) (graph.Node, error)
	// bypassed counts the values that were taken exactly, though the links would alter them.
	bypassed int
}

func (n *network) newView(via *links) *view {
	v := &view{network: n, via: via}
	number := n.numbers(n.agents)
	v.scope = &lang.Scope{
		Names:   map[string]graph.Node{"t": n.g.Time(), "i": number, document.DrawIndex: number},
		Resolve: v.resolve, Missing: v.missing, Parent: n.own, Site: n.agents,
		Known: slices.Concat(facts, []string{"degree", "outdegree"}),
		Functions: map[string]lang.Function{
			"delay": n.c.delay, "sum_j": v.hearing(v.sumNeighbours), "sum_k": v.sumConstraints,
			"lap": v.hearing(v.ofAgent(v.lap)), "mix": v.hearing(v.ofAgent(v.mix)), "push": v.hearing(v.ofAgent(v.push)),
		},
	}
	for _, code := range n.task.Code[:min(len(n.task.Code), 1)] {
		v.scope.Known = append(v.scope.Known, code.Names()...)
	}
	maps.Copy(v.scope.Functions, n.costs.functions(nil))
	for name, middle := range orderStatistics {
		n.offer(v.scope.Functions, name, v.hearing(func(call lang.Call) (graph.Node, error) { return v.ordered(call, middle) }))
	}
	for _, name := range [...]string{"g", "dg"} {
		v.scope.Functions[name] = refuse("%s is of one constraint: use it within sum_k(...), or in a state with per: constraint", name)
	}
	for name := range reductions {
		v.scope.Functions[name] = refuse("an agent cannot know %s, which is over the whole network, so it can stand only in metrics and claims; an agent's neighbours are sum_j(...)", name)
	}
	return v
}

// offer adds a function unless the scenario has one of that name, as a released one may have a table.
func (n *network) offer(functions map[string]lang.Function, name string, f lang.Function) {
	if n.c.Source.Constants.Function(name) == nil {
		functions[name] = f
	}
}

func refuse(format, name string) lang.Function {
	return func(lang.Call) (graph.Node, error) { return graph.None, fmt.Errorf(format, name) }
}

func (v *view) up() graph.Node { return v.via.up }

// resolve looks among the algorithm's names, then the scenario's, then the network's.
func (v *view) resolve(name string) (graph.Node, error) {
	s, d := v.states[name], v.c.definitions[name]
	switch {
	case v.params[name] && slices.Contains(v.c.reading, name) && v.scenarioHas(name):
		// In params: {gain: gain} the second is the scenario's.
	case s != nil && s.site == v.edges:
		return graph.None, fmt.Errorf("%s is a state of an edge: use it within sum_j(...)", name)
	case s != nil && s.site == v.constraints:
		return graph.None, fmt.Errorf("%s is a state of a constraint: use it within sum_k(...)", name)
	case s != nil:
		return s.leaf, nil
	case d != nil:
		return v.c.valueOf(name, d)
	}
	builtIn := slices.Contains(facts, name) || name == "degree" || name == "outdegree"
	if name == "mix_norm" || name == "mix_min" { // released scenarios could have these, with any model
		builtIn = !v.scenarioHas(name)
	}
	if !builtIn || !v.task.Library && v.scenarioHas(name) {
		if builtIn && name != "N" && name != "dimension" && !v.shadowed[name] {
			v.shadowed[name] = true
			v.c.Source.Warnf("%s is the scenario's own here, and not that of the network", name)
		}
		return v.given(name)
	}
	switch in, out := v.degrees(v.up()); name {
	case "degree":
		return in, nil
	case "outdegree":
		return out, nil
	}
	return v.fact(name)
}

func (v *view) scenarioHas(name string) bool {
	given, err := v.given(name)
	return given != graph.None || err != nil || v.c.Source.Constants.Has(name)
}

var errNeighbour = errors.New("is of one neighbour, so it can stand only within sum_j(...), as in sum_j(a_ij*(x_j - x)), or in a state with per: edge")

// missing takes NAME_i for NAME, and explains the names that belong elsewhere.
func (v *view) missing(name string) (graph.Node, error) {
	if own, ok := strings.CutSuffix(name, "_i"); ok {
		return v.scope.Value(own)
	}
	if other, ok := strings.CutSuffix(name, "_j"); ok && v.scope.Has(other) || name == "j" || name == "a_ij" {
		return graph.None, fmt.Errorf("%s %w", name, errNeighbour)
	}
	if v.global != nil {
		if value, err := v.global(name); value != graph.None || err != nil {
			return value, err
		}
	} else if slices.Contains(sharedMetrics, name) || name == "error" || name == "optimum" || v.c.Source.Get("metrics").Get(name).Set() {
		return graph.None, fmt.Errorf("an agent cannot know %s, which is of the whole network, so it can stand only in metrics and claims", name)
	}
	if rest, ok := strings.CutPrefix(name, "x"); ok && rest != "" && strings.Trim(rest, "0123456789") == "" {
		return graph.None, fmt.Errorf("x is a whole vector here; its entry %s is x[%[1]s]", rest)
	}
	return graph.None, nil
}

// within returns the scope of the lanes that a link gives the agent.
func (v *view) within(l *graph.Link, index graph.Node) *lang.Scope {
	return &lang.Scope{
		Parent: v.scope, Functions: v.costs.functions(l), Index: index, Site: l.Members,
		Names: map[string]graph.Node{document.DrawIndex: v.numbers(l.Members)},
		Lift: func(n graph.Node) graph.Node {
			if v.g.Site(n) == v.agents {
				return v.g.Gather(l, n)
			}
			return n
		},
	}
}

// edge returns the scope of one side of the edges.
func (v *view) edge(side int) *lang.Scope {
	scope := v.within(v.ends[side], v.numbers(v.edges))
	scope.Names["j"], scope.Known = v.at(1-side, v.numbers(v.agents)), []string{"a_ij"}
	scope.Resolve = func(name string) (graph.Node, error) {
		if s := v.states[name]; s != nil && s.site == v.edges {
			return s.leaf, nil
		} else if name == "a_ij" && v.c.definitions[name] == nil && s == nil {
			return v.fact(name)
		}
		return graph.None, nil
	}
	scope.Hear = func(value graph.Node) (graph.Node, error) {
		if own := v.g.Ungather(v.ends[side], value); own != graph.None {
			value = own
		}
		if !v.atAgents(value) {
			return 0, errors.New("what is of an edge or a constraint has no value at the neighbour")
		}
		return v.hear(value, side)
	}
	scope.Missing = func(name string) (graph.Node, error) {
		other, ok := strings.CutSuffix(name, "_j")
		if shared, isEdge := strings.CutSuffix(name, "_ij"); isEdge {
			return scope.Resolve(shared)
		} else if !ok {
			return v.missing(name)
		} else if s := v.states[other]; s != nil && s.site != v.agents {
			return graph.None, fmt.Errorf("%s is not a state of the neighbour, so it takes no _j", other)
		}
		value, err := v.scope.Value(other)
		if value == graph.None || err != nil {
			return graph.None, err
		} else if v.states[other] == nil && (v.c.definitions[other] == nil || v.params[other]) {
			return v.at(1-side, value), nil // data are known beforehand
		}
		return v.hear(value, side)
	}
	return scope
}

// constraint returns the scope of each of the agent's constraints.
func (v *view) constraint() *lang.Scope {
	scope := v.within(v.holders, v.numbers(v.constraints))
	scope.Functions["g"], scope.Functions["dg"] = v.costs.constraint(value), v.costs.constraint(gradient)
	scope.Resolve = func(name string) (graph.Node, error) {
		if s := v.states[name]; s != nil && s.site == v.constraints {
			return s.leaf, nil
		}
		return graph.None, nil
	}
	return scope
}

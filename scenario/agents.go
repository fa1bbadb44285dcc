package scenario

import (
	"slices"
	"strconv"

	"github.com/saddleflow/saddleflow/internal/expr"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
)

func itoa(n int) string { return strconv.Itoa(n) }

// agentCode is an agent, or a template for all, as expressions.
type agentCode struct {
	functions []expr.Node // the cost, then the constraints
	start     []expr.Node // nil if absent
}

func readAgents(f field, n, dim int) []models.Agent {
	coordinates := make(map[string]expr.Node, dim)
	for k := range dim {
		f.reserve(&expr.Scope{Names: coordinates}, "x"+itoa(k+1), "a coordinate", f.graph.State(k))
	}
	if !f.isList() {
		return readTemplate(f, n, dim, readAgent(f, f.graph.Param(0), coordinates))
	}
	items := f.list()
	if len(items) == 1 && n > 1 {
		f.failf("1 agent is listed, but the graph has %d nodes; list all the agents, or give one template for all without the list, as in agents: {cost: ...}", n)
		return nil
	}
	if len(items) != n {
		f.failf("%d agents are listed, but the graph has %d nodes", len(items), n)
		return nil
	}
	agents := make([]models.Agent, n)
	for i, item := range items {
		code := readAgent(item, f.graph.Const(float64(i+1)), coordinates)
		if f.err() != nil {
			return nil
		}
		functions := make([]cost.Function, len(code.functions))
		for k, node := range code.functions {
			functions[k] = newFormula(f.graph, node, dim).own(nil)
		}
		agents[i] = models.Agent{Cost: functions[0], Constraints: functions[1:]}
		for _, node := range code.start {
			v, _ := f.graph.Value(node)
			agents[i].Start = append(agents[i].Start, v)
		}
	}
	return agents
}

func readAgent(f field, index expr.Node, coordinates map[string]expr.Node) agentCode {
	f.only("cost", "constraints", "start", "define")
	scope := &expr.Scope{Parent: &expr.Scope{Parent: f.indexed(index), Names: coordinates}, Names: make(map[string]expr.Node)}
	f.get("define").define(scope)
	code := agentCode{functions: []expr.Node{f.need("cost").expression(scope)}}
	for _, c := range f.get("constraints").list() {
		code.functions = append(code.functions, c.inequality(scope)...)
	}
	if start := f.get("start"); start.set() {
		if code.start = start.vector(scope, len(coordinates)); slices.ContainsFunc(code.start, f.graph.Varies) {
			start.failf("a start cannot depend on x")
		}
	}
	return code
}

// readTemplate compiles a template once. An agent keeps only the values of the
// parts that depend on i alone.
func readTemplate(f field, n, dim int, code agentCode) []models.Agent {
	const ownRegisters = 1000 // up to so many agents, speed matters more than memory
	g, per := f.graph, len(code.functions)
	results, parts := g.Hoist(code.functions)
	if n*max(per, len(parts)) > maxNumbers {
		f.failf("the template's numbers or constraints, times %d agents, pass the limit of %d", n, maxNumbers)
	}
	if f.err() != nil {
		return nil
	}
	formulas := make([]*formula, per)
	for k, node := range results {
		formulas[k] = newFormula(g, node, dim)
	}
	params, starts := tabulate(g, parts, n), tabulate(g, code.start, n)
	f.get("start").checkFinite(starts, dim)

	agents := make([]models.Agent, n)
	shared := make([]sharedFunction, n*per)
	constraints := make([]cost.Function, 0, n*(per-1))
	for i := range agents {
		function := func(k int) cost.Function {
			own := params[i*len(parts) : (i+1)*len(parts)]
			if n <= ownRegisters {
				return formulas[k].own(own)
			}
			shared[i*per+k] = sharedFunction{formulas[k], own}
			return &shared[i*per+k]
		}
		for k := 1; k < per; k++ {
			constraints = append(constraints, function(k))
		}
		agents[i] = models.Agent{Cost: function(0), Constraints: slices.Clip(constraints[i*(per-1):])}
		if code.start != nil {
			agents[i].Start = starts[i*dim : (i+1)*dim]
		}
	}
	return agents
}

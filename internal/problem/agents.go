package problem

import (
	"slices"
	"strconv"

	"github.com/saddleflow/saddleflow/internal/document"
	"github.com/saddleflow/saddleflow/internal/expr"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/cost"
)

// agentCode is an agent, or a template for all, as expressions.
type agentCode struct {
	functions []expr.Node // the cost, then the constraints
	start     []expr.Node // nil if absent
}

func readAgents(f document.Field, n, dim int) []models.Agent {
	coordinates := make(map[string]expr.Node, dim)
	for k := range dim {
		f.Reserve(&expr.Scope{Names: coordinates}, "x"+strconv.Itoa(k+1), "a coordinate", f.Graph.State(k))
	}
	if !f.IsList() {
		return readTemplate(f, n, dim, readAgent(f, f.Graph.Param(0), coordinates))
	}
	items := f.List()
	if len(items) == 1 && n > 1 {
		f.Failf("1 agent is listed, but the graph has %d nodes; list all the agents, or give one template for all without the list, as in agents: {cost: ...}", n)
		return nil
	}
	if len(items) != n {
		f.Failf("%d agents are listed, but the graph has %d nodes", len(items), n)
		return nil
	}
	agents := make([]models.Agent, n)
	for i, item := range items {
		code := readAgent(item, f.Graph.Const(float64(i+1)), coordinates)
		if f.Err() != nil {
			return nil
		}
		functions := make([]cost.Function, len(code.functions))
		for k, node := range code.functions {
			functions[k] = newFormula(f.Graph, node, dim).own(nil)
		}
		agents[i] = models.Agent{Cost: functions[0], Constraints: functions[1:]}
		for _, node := range code.start {
			v, _ := f.Graph.Value(node)
			agents[i].Start = append(agents[i].Start, v)
		}
	}
	return agents
}

func readAgent(f document.Field, index expr.Node, coordinates map[string]expr.Node) agentCode {
	f.Only("cost", "constraints", "start", "define")
	scope := &expr.Scope{Parent: &expr.Scope{Parent: f.Indexed(index), Names: coordinates}, Names: make(map[string]expr.Node)}
	f.Get("define").Define(scope)
	code := agentCode{functions: []expr.Node{f.Need("cost").Expression(scope)}}
	for _, c := range f.Get("constraints").List() {
		code.functions = append(code.functions, c.Inequality(scope)...)
	}
	if start := f.Get("start"); start.Set() {
		if code.start = start.Vector(scope, len(coordinates)); slices.ContainsFunc(code.start, f.Graph.Varies) {
			start.Failf("a start cannot depend on x")
		}
	}
	return code
}

// readTemplate compiles a template once. An agent keeps only the values of the
// parts that depend on i alone.
func readTemplate(f document.Field, n, dim int, code agentCode) []models.Agent {
	const ownRegisters = 1000 // up to so many agents, speed matters more than memory
	g, per := f.Graph, len(code.functions)
	results, parts := g.Hoist(code.functions)
	if n*max(per, len(parts)) > document.MaxNumbers {
		f.Failf("the template's numbers or constraints, times %d agents, pass the limit of %d", n, document.MaxNumbers)
	}
	if f.Err() != nil {
		return nil
	}
	formulas := make([]*formula, per)
	for k, node := range results {
		formulas[k] = newFormula(g, node, dim)
	}
	params, starts := document.Tabulate(g, parts, n), document.Tabulate(g, code.start, n)
	f.Get("start").CheckFinite(starts, dim)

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

package scenario

import (
	"errors"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/admm"
)

func (sim *Simulation) newADMM(n models.Network, input models.Disturbance) (networkModel, error) {
	f, p := sim.root.get("params"), admm.DefaultParams()
	parseChoice(f.get("law"), &p.Law, admm.ParseLaw)
	parseChoice(f.get("x_step"), &p.XStep, admm.ParseXStep)
	parseChoice(f.get("z_step"), &p.ZStep, admm.ParseZStep)
	p.Step, p.W, p.Penalty = f.get("step").positive(p.Step), f.get("w").positive(p.W), f.get("penalty").positive(p.Penalty)
	p.Gamma, p.Floor = f.get("gamma").nonNegative(p.Gamma), f.get("floor").nonNegative(p.Floor)
	if p.Gamma >= 1 {
		f.get("gamma").failf("a share below 1 is needed, not %g", p.Gamma)
	}
	p.Disturbance = input
	rows := sim.root.get("coupling").list()
	for _, row := range rows {
		p.Coupling = append(p.Coupling, readCoupling(row, n))
	}
	if f.err() != nil {
		return nil, f.err()
	}
	m, err := admm.New(n, p)
	if bad := (*admm.ConstraintError)(nil); errors.As(err, &bad) {
		rows[bad.Index].fail(bad.Err)
	}
	return m, err
}

func parseChoice[T ~int](f field, dst *T, parse func(string) (T, error)) {
	if f.set() {
		choice, err := parse(strings.ToLower(f.word("")))
		f.fail(err)
		*dst = choice
	}
}

func readCoupling(f field, n models.Network) admm.Constraint {
	f.only("agent", "terms", "rhs")
	agents := n.Graph.Nodes()
	c := admm.Constraint{Agent: f.need("agent").agent(agents), RHS: f.get("rhs").numbers()}
	for k, term := range f.need("terms").entries() {
		key := term
		key.value = f.get("terms").value.keys[k]
		if a := term.matrix(n.Dimension); a != nil {
			c.Terms = append(c.Terms, admm.Term{Agent: key.agent(agents), A: a})
		}
	}
	return c
}

// matrix reads a list of rows, or a single row. It returns nil after a failure.
func (f field) matrix(columns int) *mat.Dense {
	rows := f.list()
	if len(rows) == 0 || !rows[0].isList() {
		rows = []field{f}
	}
	var data []float64
	for _, row := range rows {
		numbers := row.numbers()
		if data = append(data, numbers...); len(numbers) != columns {
			row.failf("a row needs %d numbers, one for each coordinate, not %d", columns, len(numbers))
			return nil
		}
	}
	return mat.NewDense(len(rows), columns, data)
}

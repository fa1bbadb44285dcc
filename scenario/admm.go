package scenario

import (
	"errors"
	"strings"

	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/internal/document"
	"github.com/saddleflow/saddleflow/models"
	"github.com/saddleflow/saddleflow/models/admm"
)

func (sim *Simulation) newADMM(n models.Network, input models.Disturbance) (networkModel, error) {
	f, p := sim.root.Get("params"), admm.DefaultParams()
	parseChoice(f.Get("law"), &p.Law, admm.ParseLaw)
	parseChoice(f.Get("x_step"), &p.XStep, admm.ParseXStep)
	parseChoice(f.Get("z_step"), &p.ZStep, admm.ParseZStep)
	p.Step, p.W, p.Penalty = f.Get("step").Positive(p.Step), f.Get("w").Positive(p.W), f.Get("penalty").Positive(p.Penalty)
	p.Gamma, p.Floor = f.Get("gamma").NonNegative(p.Gamma), f.Get("floor").NonNegative(p.Floor)
	if p.Gamma >= 1 {
		f.Get("gamma").Failf("a share below 1 is needed, not %g", p.Gamma)
	}
	p.Disturbance = input
	rows := sim.root.Get("coupling").List()
	for _, row := range rows {
		p.Coupling = append(p.Coupling, readCoupling(row, n))
	}
	if f.Err() != nil {
		return nil, f.Err()
	}
	m, err := admm.New(n, p)
	if bad := (*admm.ConstraintError)(nil); errors.As(err, &bad) {
		rows[bad.Index].Fail(bad.Err)
	}
	return m, err
}

func parseChoice[T ~int](f document.Field, dst *T, parse func(string) (T, error)) {
	if f.Set() {
		choice, err := parse(strings.ToLower(f.Word("")))
		f.Fail(err)
		*dst = choice
	}
}

func readCoupling(f document.Field, n models.Network) admm.Constraint {
	f.Only("agent", "terms", "rhs")
	agents := n.Graph.Nodes()
	c := admm.Constraint{Agent: readAgentNumber(f.Need("agent"), agents), RHS: f.Get("rhs").Numbers()}
	for _, term := range f.Need("terms").Entries() {
		if a := readMatrix(term, n.Dimension); a != nil {
			c.Terms = append(c.Terms, admm.Term{Agent: readAgentNumber(term.KeyValue(), agents), A: a})
		}
	}
	return c
}

// readMatrix reads a list of rows, or a single row. It returns nil after a failure.
func readMatrix(f document.Field, columns int) *mat.Dense {
	rows := f.List()
	if len(rows) == 0 || !rows[0].IsList() {
		rows = []document.Field{f}
	}
	var data []float64
	for _, row := range rows {
		numbers := row.Numbers()
		if data = append(data, numbers...); len(numbers) != columns {
			row.Failf("a row needs %d numbers, one for each coordinate, not %d", columns, len(numbers))
			return nil
		}
	}
	return mat.NewDense(len(rows), columns, data)
}

package machine

import (
	"slices"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/op"
)

// Instructions on numbers fuse the commonest groups, since dispatch costs more than arithmetic.
const (
	mulAdd    = op.Codes + iota // a·b + c
	mulSub                      // a·b − c
	subProd                     // c − a·b
	addMul                      // (a + b)·c
	subMul                      // (a − b)·c
	mulMul                      // a·b·c
	mulDiv                      // a·b / c
	addAdd                      // a + b + c
	addSub                      // a + b − c
	subAdd                      // a − b + c
	subSub                      // a − b − c
	mulAddMul                   // a·b + c·d
	mulSubMul                   // a·b − c·d
	subMulAdd                   // (a − b)·c + d
	subMulSub                   // (a − b)·c − d
	mulDivSub                   // d − a·b / c
	addSquare                   // (a + b)²
	subSquare                   // (a − b)²
	rootMul                     // √a·b
)

// scalarCode evaluates single numbers. Its registers are the components of the state that it
// reads, the time, the signals and the parameters that it reads, the constants, and the
// result of each instruction.
type scalarCode struct {
	code                        []instruction
	states, signals, parameters []int
	constants                   []float64
	outputs                     []int
	registers                   int
	nodes                       []graph.Node // the outputs
}

type instruction struct {
	op   op.Code
	args [4]int
	row  *op.Row
}

// fused is an instruction whose operands are still nodes.
type fused struct {
	op   op.Code
	args []graph.Node
}

func compileScalars(g *graph.Graph, outputs []graph.Node) *scalarCode {
	nodes := g.Below(outputs...)
	c := fuser{Graph: g, uses: make(map[graph.Node]int, len(nodes)), absorbed: make(map[graph.Node]bool)}
	for _, n := range nodes {
		for _, operand := range g.Operands(n) {
			c.uses[operand]++
		}
	}
	for _, n := range outputs {
		c.uses[n]++
	}

	// From the outputs down, so that each instruction absorbs what it can.
	var results []graph.Node
	var code []fused
	for _, n := range slices.Backward(nodes) {
		if !g.Op(n).Leaf() && !c.absorbed[n] {
			results, code = append(results, n), append(code, c.fuse(n))
		}
	}
	slices.Reverse(results)
	slices.Reverse(code)

	p, register := placeLeaves(g, nodes)
	p.nodes = outputs
	for k, f := range code {
		in := instruction{op: f.op, row: g.Row(results[k])}
		for i, arg := range f.args {
			in.args[i] = register[arg]
		}
		p.code, register[results[k]] = append(p.code, in), p.registers
		p.registers++
	}
	for _, n := range outputs {
		p.outputs = append(p.outputs, register[n])
	}
	return p
}

// placeLeaves gives the leaves their registers.
func placeLeaves(g *graph.Graph, nodes []graph.Node) (*scalarCode, map[graph.Node]int) {
	p, register := new(scalarCode), make(map[graph.Node]int, len(nodes))
	place := func(class graph.Class) (offsets []int) {
		for _, n := range nodes {
			if in := g.Input(n); in.Class == class {
				register[n], offsets = p.registers+len(offsets), append(offsets, in.Offset)
			}
		}
		p.registers += len(offsets)
		return offsets
	}
	p.states = place(graph.State)
	p.registers += 1 - len(place(graph.Time)) // whether or not it is used
	p.signals, p.parameters = place(graph.Signal), place(graph.Parameter)
	for _, n := range nodes {
		if v, constant := g.Value(n); constant {
			register[n], p.constants = p.registers, append(p.constants, v)
			p.registers++
		}
	}
	return p, register
}

type fuser struct {
	*graph.Graph
	uses     map[graph.Node]int
	absorbed map[graph.Node]bool
}

// pattern is an operation with one operand that is itself an operation. The
// instruction takes the inner operands and then the other one.
type pattern struct{ outer, inner, fused op.Code }

var (
	leftPatterns = []pattern{
		{op.Add, op.Mul, mulAdd}, {op.Add, op.Add, addAdd}, {op.Add, op.Sub, subAdd},
		{op.Sub, op.Mul, mulSub}, {op.Sub, op.Add, addSub}, {op.Sub, op.Sub, subSub},
		{op.Mul, op.Sub, subMul}, {op.Mul, op.Add, addMul}, {op.Mul, op.Mul, mulMul}, {op.Mul, op.Sqrt, rootMul},
		{op.Div, op.Mul, mulDiv}, {op.Square, op.Add, addSquare}, {op.Square, op.Sub, subSquare},
	}
	// wider maps an instruction that has absorbed a product to the one that
	// also absorbs a difference in that product.
	wider = map[op.Code]op.Code{mulAdd: subMulAdd, mulSub: subMulSub}
)

// split returns the operands of a node that does o and is used only once, or else nil.
func (c *fuser) split(n graph.Node, o op.Code) []graph.Node {
	switch a := c.Operand(n, 0); {
	case c.uses[n] != 1:
	case c.Op(n) == o:
		return slices.Clip(c.Operands(n))
	case c.Op(n) == op.Square && o == op.Mul && (c.uses[a] > 1 || c.Op(a) != op.Add && c.Op(a) != op.Sub):
		return []graph.Node{a, a} // the square of a sum has an instruction of its own
	}
	return nil
}

func (c *fuser) absorb(f fused, nodes ...graph.Node) fused {
	for _, n := range nodes {
		c.absorbed[n] = true
	}
	return f
}

// fuse chooses the instruction for a node. Fusing never reorders arithmetic.
func (c *fuser) fuse(n graph.Node) fused {
	o, operands := c.Op(n), c.Operands(n)
	if f, ok := c.fuseProducts(o, c.Operand(n, 0), c.Operand(n, 1)); ok {
		return f
	}
	sides := [][]graph.Node{operands}
	if o == op.Add || o == op.Mul {
		sides = append(sides, []graph.Node{operands[1], operands[0]})
	}
	for _, p := range leftPatterns {
		for k := 0; k < len(sides) && p.outer == o; k++ {
			if inner := c.split(sides[k][0], p.inner); inner != nil {
				return c.absorb(c.widen(fused{p.fused, append(inner, sides[k][1:]...)}), sides[k][0])
			}
		}
	}
	return fused{o, operands}
}

// fuseProducts handles a sum or difference whose second term is a product.
func (c *fuser) fuseProducts(o op.Code, a, b graph.Node) (fused, bool) {
	switch first, second := c.split(a, op.Mul), c.split(b, op.Mul); {
	case first != nil && second != nil && o == op.Add:
		return c.absorb(fused{mulAddMul, append(first, second...)}, a, b), true
	case first != nil && second != nil && o == op.Sub:
		return c.absorb(fused{mulSubMul, append(first, second...)}, a, b), true
	case second != nil && o == op.Sub:
		return c.absorb(fused{subProd, append(second, a)}, b), true
	}
	if quotient := c.split(b, op.Div); quotient != nil && o == op.Sub {
		if product := c.split(quotient[0], op.Mul); product != nil {
			return c.absorb(fused{mulDivSub, append(product, quotient[1], a)}, b, quotient[0]), true
		}
	}
	return fused{}, false
}

func (c *fuser) widen(f fused) fused {
	o, ok := wider[f.op]
	if !ok || f.args[0] == f.args[1] {
		return f
	}
	for k := range 2 {
		if difference := c.split(f.args[k], op.Sub); difference != nil {
			return c.absorb(fused{o, append(difference, f.args[1-k], f.args[2])}, f.args[k])
		}
	}
	return f
}

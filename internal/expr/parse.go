package expr

import (
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/expr-lang/expr/ast"
	"github.com/expr-lang/expr/conf"
	"github.com/expr-lang/expr/file"
	"github.com/expr-lang/expr/parser"

	"github.com/saddleflow/saddleflow/internal/text"
)

// Scope gives names their meaning. A nil scope knows only pi and inf.
type Scope struct {
	Names map[string]Node
	// Parent is asked for the names that are not in Names.
	Parent *Scope
	// Draw returns a new [Graph.Uniform] for each call of a random function.
	// If it is nil, those functions are refused.
	Draw func() Node
}

// Lookup returns the meaning of a name.
func (s *Scope) Lookup(name string) (Node, bool) {
	for ; s != nil; s = s.Parent {
		if n, ok := s.Names[name]; ok {
			return n, true
		}
	}
	return 0, false
}

func (s *Scope) known() []string {
	var names []string
	for ; s != nil; s = s.Parent {
		names = append(names, slices.Sorted(maps.Keys(s.Names))...)
	}
	return append(slices.DeleteFunc(names, func(name string) bool { return !ValidName(name) }), "pi")
}

// Parse adds an expression to the graph.
func (g *Graph) Parse(source string, scope *Scope) (Node, error) {
	tree, b, err := g.parse(source, scope)
	if err != nil {
		return 0, err
	}
	n, err := b.build(tree)
	if err != nil {
		return 0, err
	}
	return n, g.err
}

// ParseInequality adds a <= b or a >= b, or a chain such as a <= b <= c, and
// returns for each relation an expression that is at most zero where it holds.
func (g *Graph) ParseInequality(source string, scope *Scope) ([]Node, error) {
	tree, b, err := g.parse(source, scope)
	if err != nil {
		return nil, err
	}
	excesses, err := b.relations(tree)
	if err != nil {
		return nil, err
	}
	return excesses, g.err
}

// builder turns expr-lang's tree into nodes.
type builder struct {
	*Graph
	scope *Scope
	atoms []string
	sides map[ast.Node]Node // a chain's middle is in two relations, but drawn once
}

func (g *Graph) parse(source string, scope *Scope) (ast.Node, *builder, error) {
	rewritten, atoms, err := lex(source)
	if err != nil {
		return nil, nil, err
	}
	// A zero configuration sets no limit on nodes; MaxLength does that.
	tree, err := parser.ParseWithConfig(rewritten, &conf.Config{})
	if located := (*file.Error)(nil); errors.As(err, &located) {
		err = errors.New(strings.TrimPrefix(located.Message, "compilation failed: "))
		if strings.Contains(located.Message, "nesting depth") {
			err = errors.New("the nesting of its signs or powers passes the limit")
		}
	}
	if err != nil {
		return nil, nil, err
	}
	return tree.Node, &builder{Graph: g, scope: scope, atoms: atoms}, nil
}

func (b *builder) relations(tree ast.Node) ([]Node, error) {
	t, ok := tree.(*ast.BinaryNode)
	if ok && t.Operator == "&&" {
		left, err := b.relations(t.Left)
		if err != nil {
			return nil, err
		}
		right, err := b.relations(t.Right)
		return append(left, right...), err
	}
	if !ok || t.Operator != "<=" && t.Operator != ">=" {
		return nil, errors.New("an inequality is needed: a <= b or a >= b")
	}
	if b.sides == nil {
		b.sides = make(map[ast.Node]Node)
	}
	for _, side := range [...]ast.Node{t.Left, t.Right} {
		if _, done := b.sides[side]; !done {
			n, err := b.build(side)
			if err != nil {
				return nil, err
			}
			b.sides[side] = n
		}
	}
	if t.Operator == ">=" {
		return []Node{b.Sub(b.sides[t.Right], b.sides[t.Left])}, nil
	}
	return []Node{b.Sub(b.sides[t.Left], b.sides[t.Right])}, nil
}

var operators = map[string]op{"+": opAdd, "-": opSub, "*": opMul, "/": opDiv, "^": opPow, "**": opPow}

func (b *builder) build(tree ast.Node) (Node, error) {
	switch t := tree.(type) {
	case *ast.IdentifierNode:
		return b.leaf(b.atom(t))
	case *ast.UnaryNode:
		n, err := b.build(t.Node)
		if t.Operator == "-" {
			n = b.unary(opNeg, n)
		}
		return n, err
	case *ast.BinaryNode:
		o, ok := operators[t.Operator]
		if !ok {
			return 0, errors.New("a value is needed here, not an inequality")
		}
		args, err := b.buildAll(t.Left, t.Right)
		if err != nil {
			return 0, err
		}
		return b.binary(o, args[0], args[1]), nil
	case *ast.CallNode:
		if callee, ok := t.Callee.(*ast.IdentifierNode); ok {
			args, err := b.buildAll(t.Arguments...)
			if err != nil {
				return 0, err
			}
			return b.call(b.atom(callee), args)
		}
	}
	return 0, errors.New("not an arithmetic expression")
}

func (b *builder) buildAll(trees ...ast.Node) ([]Node, error) {
	nodes := make([]Node, len(trees))
	for k, tree := range trees {
		var err error
		if nodes[k], err = b.build(tree); err != nil {
			return nil, err
		}
	}
	return nodes, nil
}

// atom returns the name or number for which the lexer wrote an identifier.
func (b *builder) atom(id *ast.IdentifierNode) string {
	k, _ := strconv.Atoi(id.Value[1:])
	return b.atoms[k]
}

func (b *builder) leaf(atom string) (Node, error) {
	if !ValidName(atom) {
		v, err := strconv.ParseFloat(atom, 64)
		if err != nil {
			return 0, fmt.Errorf("the number %s is too large", atom)
		}
		return b.Const(v), nil
	}
	if n, ok := b.scope.Lookup(atom); ok {
		return n, nil
	}
	switch {
	case atom == "pi" || atom == "π":
		return b.Const(math.Pi), nil
	case atom == "inf":
		return b.Const(math.Inf(1)), nil
	case slices.Contains(functionNames(), atom):
		return 0, fmt.Errorf("%s is a function: write %[1]s(...)", atom)
	case atom == "e":
		return 0, errors.New(`unknown name "e"; for the exponential write exp(...)`)
	}
	const mostListed = 12
	known := b.scope.known()
	hint := text.Hint(atom, known)
	if hint == "" && len(known) <= mostListed {
		hint = "; known here: " + strings.Join(known, ", ")
	}
	return 0, fmt.Errorf("unknown name %q%s", atom, hint)
}

func functionNames() []string {
	return append(slices.Sorted(maps.Keys(functions)), "ln", "atan2", "min", "max", "norm", "uniform", "normal")
}

func (b *builder) call(name string, args []Node) (Node, error) {
	o, unary := functions[name]
	if name == "ln" {
		o, unary = opLog, true
	}
	switch {
	case unary && len(args) == 1:
		return b.unary(o, args[0]), nil
	case unary:
		return 0, fmt.Errorf("%s takes one argument, not %d", name, len(args))
	case name == "norm" && len(args) > 0:
		return b.Norm(args...), nil
	case name == "min" && len(args) > 1:
		return b.fold(opMin, args), nil
	case name == "max" && len(args) > 1:
		return b.fold(opMax, args), nil
	case name == "atan2" && len(args) == 2:
		return b.fold(opAtan2, args), nil
	case (name == "uniform" || name == "normal") && len(args) == 2:
		return b.random(name, args[0], args[1])
	case name == "norm":
		return 0, errors.New("norm takes one argument or more")
	case name == "min" || name == "max":
		return 0, fmt.Errorf("%s takes two arguments or more", name)
	case slices.Contains(functionNames(), name):
		return 0, fmt.Errorf("%s takes two arguments, not %d", name, len(args))
	case name == "rand" || name == "randn" || name == "random":
		return 0, fmt.Errorf("unknown function %q; the random functions are uniform(low, high) and normal(mean, deviation)", name)
	}
	if _, ok := b.scope.Lookup(name); ok {
		return 0, fmt.Errorf("%s is not a function; a product needs a *", name)
	}
	return 0, fmt.Errorf("unknown function %q%s", name, text.Hint(name, functionNames()))
}

func (b *builder) fold(o op, args []Node) Node {
	n := args[0]
	for _, arg := range args[1:] {
		n = b.binary(o, n, arg)
	}
	return n
}

// random returns uniform(low, high) or normal(mean, deviation).
func (b *builder) random(name string, p, q Node) (Node, error) {
	if b.scope == nil || b.scope.Draw == nil {
		return 0, fmt.Errorf("%s cannot be used here", name)
	}
	draw, scale := b.scope.Draw(), q
	if name == "normal" {
		draw = b.unary(opGauss, draw)
	} else {
		scale = b.Sub(q, p)
	}
	return b.binary(opAdd, p, b.binary(opMul, scale, draw)), nil
}

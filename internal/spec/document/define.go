package document

import (
	"fmt"
	"slices"
	"strings"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
	"github.com/saddleflow/saddleflow/internal/compile/lang"
	"github.com/saddleflow/saddleflow/internal/compile/syntax"
)

// Declare gives a name its meaning in a scope, where it must be new.
func (f Field) Declare(scope *lang.Scope, name string, n graph.Node) {
	if _, taken := scope.Lookup(name); taken {
		f.Failf("the name %q is already in use", name)
	} else if !syntax.ValidName(name) {
		f.Failf("%s cannot be a name: use letters, digits and _, starting with a letter", Quote(name))
	}
	scope.Names[name] = n
}

// Define declares the entries of f, each of which may use those before it.
func (f Field) Define(scope *lang.Scope) {
	for _, e := range f.Entries() {
		if e = f.Need(e.Key); !e.DefineFunction(scope, scope) {
			e.Declare(scope, e.Key, e.Bindable(e.Value(scope)))
		}
	}
}

// IsFunction reports whether the key of f is like f(u, v).
func (f Field) IsFunction() bool { return strings.Contains(f.Key, "(") }

// DefineFunction adds f to the functions of a scope if it is one, and reports whether it is. Its
// body is read at each call, with the names of home or, if that is nil, with those of the caller.
func (f Field) DefineFunction(scope, home *lang.Scope) bool {
	const mostCalls = 200_000
	if !f.IsFunction() {
		return false
	}
	name, params := f.signature()
	if lang.Basic(name) || scope.Function(name) != nil {
		f.Failf("there is a function %s already", name)
	}
	f.checkSyntax()
	if scope.Functions == nil {
		scope.Functions = make(map[string]lang.Function)
	}
	reading := false
	scope.Functions[name] = func(call lang.Call) (graph.Node, error) {
		args, err := call.Args(len(params))
		switch f.calls++; {
		case err != nil:
			return 0, err
		case reading:
			return 0, fmt.Errorf("%s calls itself, which a function cannot; a loop is written with repeat, start and next", name)
		case f.calls > mostCalls:
			return 0, fmt.Errorf("the calls of functions pass the limit of %d", mostCalls)
		case f.Err() != nil:
			return 0, nil
		}
		locals := make(map[string]graph.Node)
		for k, param := range params {
			locals[param] = args[k]
		}
		reading = true
		defer func() { reading = false }()
		return f.Value(call.Enter(locals, home)), nil
	}
	return true
}

func (f Field) signature() (name string, params []string) {
	tree, err := syntax.Parse(f.Key, false)
	if err != nil || tree.Kind != syntax.Call {
		f.Failf("%s cannot be a name; a function is written as in f(u, v): u - v, and within {...} that key needs quotes", Quote(f.Key))
		return "", nil
	}
	for _, arg := range tree.Args {
		if arg.Kind != syntax.Name || slices.Contains(params, arg.Text) {
			f.Failf("the arguments of %s must be names, and all different", tree.Text)
		}
		params = append(params, arg.Text)
	}
	return tree.Text, params
}

// checkSyntax finds what can be found in a function that is never called.
func (f Field) checkSyntax() {
	if f.Set() && f.value.kind == scalar {
		if _, err := syntax.Parse(f.Source(), false); err != nil {
			_, err = syntax.Parse(f.Source(), true)
			f.failIn(f.Source(), err)
		}
	}
}

// NewScope returns an empty scope within that of the constants.
func (r *Reader) NewScope() *lang.Scope {
	return &lang.Scope{Parent: r.Constants, Names: make(map[string]graph.Node)}
}

// Reserve gives a scope one of the names that the format defines.
func (f Field) Reserve(scope *lang.Scope, name, meaning string, n graph.Node) {
	if _, taken := f.Constants.Names[name]; taken {
		f.Failf("%q is %s here, so no constant can have that name", name, meaning)
	}
	scope.Names[name] = n
}

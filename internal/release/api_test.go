package release

import (
	"flag"
	"fmt"
	"go/importer"
	"go/token"
	"go/types"
	"io"
	"os"
	"os/exec"
	"slices"
	"strings"
	"testing"

	"github.com/stretchr/testify/assert"
	"github.com/stretchr/testify/require"

	"github.com/saddleflow/saddleflow/internal/testenv"
)

const module = "github.com/saddleflow/saddleflow"

var update = flag.Bool("update", false, "add new lines to testdata/api.txt and testdata/cli.txt; none is ever removed")

// checkRecord fails on a recorded line that is gone, which would break a user's
// program, and on a new one until it is recorded, since that is a new promise.
func checkRecord(t *testing.T, name string, now []string) {
	t.Helper()
	path := testenv.Path("testdata", name)
	text, err := os.ReadFile(path)
	require.NoError(t, err)
	recorded := strings.FieldsFunc(string(text), func(r rune) bool { return r == '\n' || r == '\r' })
	require.NotEmpty(t, now)
	assert.Empty(t, without(recorded, now), "these promises of %s are broken", name)
	if !*update {
		assert.Empty(t, without(now, recorded), "new promises; record them with go test ./internal/release -update")
		return
	}
	all := slices.Compact(slices.Sorted(slices.Values(append(recorded, now...))))
	require.NoError(t, os.WriteFile(path, []byte(strings.Join(all, "\n")+"\n"), 0o644))
}

func without(lines, others []string) []string {
	return slices.DeleteFunc(slices.Clone(lines), func(line string) bool { return slices.Contains(others, line) })
}

func TestPublicAPI(t *testing.T) {
	list := exec.CommandContext(t.Context(), testenv.Tool(t, "go"), "list", "-export", "-f", "{{.Name}} {{.ImportPath}} {{.Export}}", "./...")
	list.Dir = testenv.Path()
	out, err := list.Output()
	require.NoError(t, err)
	exports := map[string]string{}
	for line := range strings.Lines(string(out)) {
		if f := strings.SplitN(strings.TrimSpace(line), " ", 3); len(f) == 3 && f[0] != "main" && !strings.Contains(f[1], "/internal/") {
			exports[f[1]] = f[2]
		}
	}
	load := importer.ForCompiler(token.NewFileSet(), "gc", func(path string) (io.ReadCloser, error) { return os.Open(exports[path]) })
	var lines []string
	for path := range exports {
		pkg, err := load.Import(path)
		require.NoError(t, err)
		for _, name := range pkg.Scope().Names() {
			for _, feature := range features(pkg.Scope().Lookup(name)) {
				lines = append(lines, strings.TrimPrefix(path, module+"/")+": "+feature)
				assert.NotContains(t, feature, "internal/", "%s shows an internal type", path)
			}
		}
	}
	checkRecord(t, "api.txt", lines)
}

// features lists, a line each, what a program can rely on in an object.
func features(obj types.Object) []string {
	if !obj.Exported() {
		return nil
	}
	switch obj := obj.(type) {
	case *types.Const:
		return []string{fmt.Sprintf("const %s %s = %s", obj.Name(), spell(obj.Type()), obj.Val())}
	case *types.Var:
		return []string{"var " + obj.Name() + " " + spell(obj.Type())}
	case *types.Func:
		return []string{"func " + obj.Name() + strings.TrimPrefix(spell(obj.Type()), "func")}
	}
	var lines []string
	if s, ok := obj.Type().Underlying().(*types.Struct); ok {
		lines = append(lines, "type "+obj.Name()+" struct")
		for f := range s.Fields() {
			if f.Exported() {
				lines = append(lines, "field "+obj.Name()+"."+f.Name()+" "+spell(f.Type()))
			}
		}
	} else {
		// An interface is one line, since a new method breaks those who implement it.
		lines = append(lines, "type "+obj.Name()+" "+spell(obj.Type().Underlying()))
	}
	values := types.NewMethodSet(obj.Type())
	for m := range types.NewMethodSet(types.NewPointer(obj.Type())).Methods() {
		if !m.Obj().Exported() {
			continue
		}
		receiver := "*" + obj.Name()
		if values.Lookup(obj.Pkg(), m.Obj().Name()) != nil {
			receiver = obj.Name()
		}
		lines = append(lines, "method ("+receiver+") "+m.Obj().Name()+strings.TrimPrefix(spell(m.Type()), "func"))
	}
	return lines
}

// spell writes a type without the names of parameters, which may change.
func spell(t types.Type) string {
	switch t := t.(type) {
	case *types.Signature:
		list := func(tuple *types.Tuple) (parts []string) {
			for v := range tuple.Variables() {
				parts = append(parts, spell(v.Type()))
			}
			return parts
		}
		in := list(t.Params())
		if t.Variadic() {
			in[len(in)-1] = "..." + strings.TrimPrefix(in[len(in)-1], "[]")
		}
		return strings.TrimSuffix("func("+strings.Join(in, ", ")+") ("+strings.Join(list(t.Results()), ", ")+")", " ()")
	case *types.Interface:
		var methods []string
		for m := range t.Methods() {
			methods = append(methods, m.Name()+strings.TrimPrefix(spell(m.Type()), "func"))
		}
		return "interface{" + strings.Join(methods, "; ") + "}"
	case *types.Slice:
		return "[]" + spell(t.Elem())
	}
	return types.TypeString(t, func(p *types.Package) string { return strings.TrimPrefix(p.Path(), module+"/") })
}

package main

import (
	"bytes"
	"fmt"
	"go/format"
	"maps"
	"slices"
	"strings"
)

// scalarFile returns the scalar form of each function, and the loop that joins it to the vector form.
func scalarFile() []byte {
	var text bytes.Buffer
	text.WriteString(header + "package vec\n\nimport \"math\"\n")
	for _, f := range functions {
		operands, results := strings.Join(f.operands, ", "), strings.Join(f.results, ", ")
		types := strings.Repeat("float64, ", len(f.results))
		fmt.Fprintf(&text, "\n// %s returns %s.\nfunc %[1]s(%[3]s float64) (%s) {\n", f.name, f.doc, operands, types)
		if plain := withoutFMA[f.name]; plain != "" {
			fmt.Fprintf(&text, "if lacksFMA {\nreturn %s\n}\n", plain)
		}
		w := scalarWriter{text: &text}
		fmt.Fprintf(&text, "return %s\n}\n", w.block(map[value]string{}, f.graph(scalarForm)...))

		others := slices.Concat(f.results[1:], f.operands)
		fmt.Fprintf(&text, `
			// %[1]sTo sets %[2]s to [%[1]s] of each entry.
			func %[1]sTo(%[3]s, %[4]s []float64) {
				n := len(%[5]s)
				%[6]s = %[7]s
				for i := 0; i < n; {
					if useAVX2 && n-i >= 4 {
						i = vector%[1]s(%[8]s, i, n)
					}
					for end := min(i+4, n); i < end; i++ {
						%[9]s = %[1]s(%[10]s)
					}
				}
			}
			`, f.name, strings.Join(f.results, " and "), results, operands, f.results[0], each("%s", others), each("%s[:n]", others),
			each("&%s[0]", f.slices()), each("%s[i]", f.results), each("%s[i]", f.operands))
	}
	return formatted(text.Bytes())
}

// portableFile returns what stands in for the vector forms where there is no assembly.
func portableFile() []byte {
	var text bytes.Buffer
	text.WriteString(header + "//go:build !amd64 || purego\n\npackage vec\n\nconst useAVX2 = false\n\n")
	for _, f := range functions {
		fmt.Fprintf(&text, "func %s { return i }\n", f.vectorSignature())
	}
	return formatted(text.Bytes())
}

// each formats the names, as a list.
func each(format string, names []string) string {
	list := make([]string, len(names))
	for k, name := range names {
		list[k] = fmt.Sprintf(format, name)
	}
	return strings.Join(list, ", ")
}

func formatted(source []byte) []byte {
	text, err := format.Source(source)
	if err != nil {
		panic(fmt.Sprintf("%v in\n%s", err, source))
	}
	return text
}

type scalarWriter struct {
	text      *bytes.Buffer
	variables int
}

// block writes the statements that compute the results, and returns the list of their
// expressions. Known has the expressions of the values in scope.
func (w *scalarWriter) block(known map[value]string, results ...value) string {
	list := make([]string, len(results))
	for _, v := range sorted(alwaysNeeded, results...) {
		if _, ok := known[v]; !ok {
			known[v] = w.statement(known, v)
		}
	}
	for k, v := range results {
		list[k] = convert(known[v], v.out, float)
	}
	return strings.Join(list, ", ")
}

// alwaysNeeded returns the values that v needs whichever way its condition goes.
func alwaysNeeded(v value) []value {
	if v.kind == operation || v.args == nil {
		return v.args
	}
	other := sorted(alwaysNeeded, v.args[0])
	both := slices.DeleteFunc(sorted(alwaysNeeded, v.args[1]), func(u value) bool { return !slices.Contains(other, u) })
	return append(both, v.args[2])
}

func (w *scalarWriter) statement(known map[value]string, v value) string {
	if v.args == nil {
		return v.code
	}
	code := v.code
	if v.kind == operation {
		args := make([]any, len(v.args))
		for k, arg := range v.args {
			args[k] = convert(known[arg], arg.out, v.in)
		}
		if code = fmt.Sprintf(code, args...); v.out == condition {
			return code
		}
	}
	w.variables++
	name := fmt.Sprint("v", w.variables)
	if v.kind == operation {
		fmt.Fprintf(w.text, "%s := %s\n", name, code)
		return name
	}
	fmt.Fprintf(w.text, "var %s float64\nif %s {\n", name, known[v.args[2]])
	fmt.Fprintf(w.text, "%s = %s\n} else {\n", name, w.block(maps.Clone(known), v.args[1]))
	fmt.Fprintf(w.text, "%s = %s\n}\n", name, w.block(maps.Clone(known), v.args[0]))
	return name
}

// convert reads the bits of an expression as another type.
func convert(code string, from, to goType) string {
	switch {
	case from == to:
		return code
	case to == float:
		return "math.Float64frombits(" + code + ")"
	}
	return "math.Float64bits(" + code + ")"
}

package document

import (
	"hash/fnv"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/saddleflow/saddleflow/internal/compile/graph"
)

const seedKey = "seed"

// bindings lets one build serve other values of some keys.
type bindings struct {
	// Unbound lists the keys that are to be parameters of the graph, as overrides spell them.
	// Leaves has the leaves of the constants, parameters and starts that are.
	Unbound []string
	Leaves  map[string]graph.Node
	// streams has those of the random numbers if the seed is unbound, by the number of their parameter.
	streams map[int]stream
}

// Value is what [Reader.Bind] takes: a number, or a seed.
type Value struct {
	number float64
	seed   uint64
}

// BindableValue reads the value of an override, if its key may be unbound and its text is a plain number.
func BindableValue(key, text string) (v Value, ok bool) {
	var err error
	switch path := splitKey(key); {
	case key == seedKey:
		v.seed, err = strconv.ParseUint(text, 10, 64)
		return v, err == nil
	case len(path) == 2 && path[0] == "constants", len(path) > 1 && path[len(path)-2] == "params", len(path) > 2 && path[len(path)-1] == "start":
		v.number, err = strconv.ParseFloat(text, 64)
		v.number += 0 // a graph has one zero
		return v, err == nil && decimal.MatchString(text) && !math.IsInf(v.number, 0)
	}
	return v, false
}

// Binds reports whether the build has left a key to [Reader.Bind].
func (r *Reader) Binds(key string) bool {
	_, leaf := r.Leaves[key]
	return leaf || key == seedKey && slices.Contains(r.Unbound, seedKey)
}

// Bind gives such a key another value.
func (r *Reader) Bind(key string, v Value) {
	if key != seedKey {
		r.Graph.Binding.Set(r.Graph.Input(r.Leaves[key]).Offset, v.number)
		return
	}
	r.Seed = v.seed
	for k, s := range r.streams {
		r.Graph.Binding.Set(k, s.number(v.seed))
	}
}

// FixedSeed returns the seed, for what cannot follow another.
func (r *Reader) FixedSeed() uint64 {
	if r.Binds(seedKey) {
		r.Graph.Binding.Consumed.Store(true)
	}
	return r.Seed
}

// Bindable returns the value n that f has or, if f is among the Unbound, a parameter that stands for it.
func (f Field) Bindable(n graph.Node) graph.Node {
	v, constant := f.Graph.Value(n)
	k := slices.IndexFunc(f.Unbound, func(key string) bool { return f.Set() && f.root.lookup(splitKey(key)) == f.value })
	if !constant || k < 0 {
		return n
	}
	if f.Leaves == nil {
		f.Leaves = make(map[string]graph.Node)
	}
	if _, known := f.Leaves[f.Unbound[k]]; !known {
		f.Leaves[f.Unbound[k]] = f.Graph.Parameter(v)
	}
	return f.Graph.Fit(f.Leaves[f.Unbound[k]], f.Graph.Type(n))
}

// stream is one random number of an expression, before its index and the seed are known.
type stream struct {
	path     string
	position int
}

func (s stream) number(seed uint64) float64 {
	h := fnv.New64a()
	h.Write([]byte(strings.Join([]string{strconv.FormatUint(seed, 10), strconv.Itoa(s.position), s.path}, " ")))
	return float64(h.Sum64() >> 11)
}

// streamNode returns the numbers of some streams in a shape.
func (r *Reader) streamNode(streams []stream, s graph.Shape) graph.Node {
	g, numbers := r.Graph, make([]float64, len(streams))
	for k, stream := range streams {
		numbers[k] = stream.number(r.Seed)
	}
	if !r.Binds(seedKey) || len(streams) == 0 {
		return g.Data(graph.Type{Shape: s}, numbers, func(k int) graph.Node { return g.Const(numbers[k]) })
	}
	if r.streams == nil {
		r.streams = make(map[int]stream)
	}
	var last int
	for k, v := range numbers {
		last = g.Input(g.Parameter(v)).Offset
		r.streams[last] = streams[k]
	}
	return g.Leaf(graph.Parameter, last+1-len(streams), graph.Type{Shape: s})
}

package problem

import (
	"math"
	"math/rand/v2"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/stat/distuv"

	"github.com/saddleflow/saddleflow/internal/format/table"
	"github.com/saddleflow/saddleflow/internal/spec/document"
)

// split says which rows of a table each agent gets.
type split struct {
	// Agent i has the rows order[starts[i]:starts[i+1]]. A nil order is that of the table.
	order, starts []int
	// owners is the column that names the agents, or -1.
	owners int
}

// deal returns the rows of agent i: consecutive blocks, the first ones longer by one.
func deal(rows, i, agents int) (first, end int) {
	each, extra := rows/agents, rows%agents
	return i*each + min(i, extra), (i+1)*each + min(i+1, extra)
}

// readSplit reads the key split of data.
func readSplit(data document.Field, t *table.Table, agents int) split {
	const stream = 0x73706c6974 // apart from that of a random graph
	s, f := split{starts: make([]int, agents+1), owners: -1}, data.Get("split")
	for i := range agents {
		_, s.starts[i+1] = deal(t.Rows(), i, agents)
	}
	random := func() *rand.Rand { return rand.New(rand.NewPCG(f.FixedSeed(), stream)) }
	switch {
	case !f.Set():
		checkOwners(data, t, agents)
	case !f.IsMap() && !f.IsList() && f.Word("") == "shuffle":
		s.order = random().Perm(t.Rows())
	case !f.IsMap() || len(f.Only("by", "dirichlet", "agent").Entries()) != 1:
		f.Failf("one of shuffle, {by: COLUMN}, {dirichlet: 0.1} and {agent: COLUMN} is needed")
	case f.Get("by").Set():
		classes, count := readClasses(f.Get("by"), t)
		s.order, _ = sortedBy(classes, count)
	case f.Get("agent").Set():
		if s.owners = readColumn(f.Get("agent"), t); f.Err() == nil {
			owners, err := t.OwnersIn(s.owners, f.Nodes)
			f.Get("agent").Fail(err)
			s.order, s.starts = sortedBy(owners, agents)
		}
	default:
		f = f.Get("dirichlet")
		if !data.Get("target").Set() {
			f.Failf("it divides the classes of `target`, and there is none")
		}
		concentration := f.Positive(1)
		classes, count := readClasses(data.Get("target"), t)
		if 2*count > len(classes) && count > 2 {
			f.Failf("it divides classes, but the target has %d values in %d rows; to sort the rows by it, write {by: COLUMN}", count, len(classes))
		}
		if f.Err() == nil {
			s.order, s.starts = sortedBy(dirichletOwners(classes, count, agents, concentration, random()), agents)
		}
	}
	if f.Set() && f.Err() == nil && s.idle() > 0 {
		f.Warnf("%d of the agents get no row", s.idle())
	}
	return s
}

// checkOwners warns of a column that gives the rows to other agents than [deal] does.
func checkOwners(f document.Field, t *table.Table, agents int) {
	column, owners := t.Owners(f.Nodes)
	for i := 0; owners != nil && i < agents; i++ {
		if first, end := deal(len(owners), i, agents); slices.ContainsFunc(owners[first:end], func(owner int) bool { return owner != i }) {
			f.Warnf("the rows are dealt in order, in blocks of equal size, which do not match the labels in the column %s; `split: {agent: COLUMN}` follows those",
				document.Quote(t.Name(column)))
			return
		}
	}
}

// readClasses returns the rank of each row's value among those of a column, and their number.
func readClasses(f document.Field, t *table.Table) (classes []int, count int) {
	column := readColumn(f, t)
	if f.Err() != nil {
		return nil, 0
	}
	classes, names, err := t.Classes(column)
	f.Fail(err)
	return classes, len(names)
}

// sortedBy returns the rows in a stable order of their keys, which are below count, and where each key starts.
func sortedBy(keys []int, count int) (order, starts []int) {
	order, starts = make([]int, len(keys)), make([]int, count+1)
	for _, key := range keys {
		starts[key+1]++
	}
	for key := range count {
		starts[key+1] += starts[key]
	}
	next := slices.Clone(starts)
	for row, key := range keys {
		order[next[key]] = row
		next[key]++
	}
	return order, starts
}

// dirichletOwners divides each class among the agents, in shares from a symmetric Dirichlet distribution.
func dirichletOwners(classes []int, count, agents int, concentration float64, random *rand.Rand) []int {
	order, starts := sortedBy(classes, count)
	owners, shares := make([]int, len(classes)), make([]float64, agents)
	gamma := distuv.Gamma{Alpha: concentration + 1, Beta: 1, Src: random}
	for class := range count {
		// A gamma variate of a small shape underflows, and its logarithm does not.
		for i := range shares {
			shares[i] = math.Log(gamma.Rand()) - random.ExpFloat64()/max(concentration, 1e-300)
		}
		rows, total := order[starts[class]:starts[class+1]], floats.LogSumExp(shares)
		random.Shuffle(len(rows), func(a, b int) { rows[a], rows[b] = rows[b], rows[a] })
		// One random offset rounds every share without bias.
		first, reached := 0, random.Float64()
		for i, share := range shares {
			reached += float64(len(rows)) * math.Exp(share-total)
			end := min(int(reached), len(rows))
			if i == agents-1 {
				end = len(rows)
			}
			for ; first < end; first++ {
				owners[rows[first]] = i
			}
		}
	}
	return owners
}

// arranged returns the rows of so many numbers each in the order of the split.
func (s split) arranged(values []float64, width int) []float64 {
	if s.order == nil || values == nil {
		return values
	}
	moved := make([]float64, 0, len(values))
	for _, row := range s.order {
		moved = append(moved, values[row*width:][:width]...)
	}
	return moved
}

// idle returns the number of agents without a row.
func (s split) idle() (count int) {
	for i, end := range s.starts[1:] {
		if s.starts[i] == end {
			count++
		}
	}
	return count
}

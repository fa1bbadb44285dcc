package vec

// group is the number of nodes whose arcs the loops take side by side.
const group = 4

// lookAhead is how many entries ahead the loops ask for their memory. The lists are
// longer by so many.
const lookAhead = 64

// Arc brings a node what another says over an edge.
type Arc struct {
	From, Edge int32
	// Second says that it is heard at the edge's second end.
	Second bool
}

// Arcs lists, for each node of a graph, the arcs that reach it, in the sliced ELLPACK format:
// the first arcs of a group of nodes lie side by side, then their second arcs, and so on.
// Each node's sum is still taken in the order of its arcs.
type Arcs struct {
	start      []int32 // node i has start[i+1] − start[i] arcs
	first      []int32 // the first slot of each group
	from, edge []int32
	side       []int8 // 1 at an edge's first end, −1 at its second, and 0 where a node has no more arcs
	edges      int
}

// NewArcs lays out a graph. Arc k of all, in the order of the nodes, is arc(k), which is asked
// in that order. Those of node i begin at start[i], a list that must not change afterwards.
func NewArcs(start []int32, edges int, arc func(k int) Arc) *Arcs {
	nodes, slots := len(start)-1, int32(0)
	g := &Arcs{start: start, first: make([]int32, 1, nodes/group+2), edges: edges}
	for lo := 0; lo < nodes; lo += group {
		var most int32
		for i := lo; i < min(lo+group, nodes); i++ {
			most = max(most, start[i+1]-start[i])
		}
		slots += group * most
		g.first = append(g.first, slots)
	}
	g.from, g.edge, g.side = MakeOf[int32](int(slots)+lookAhead), MakeOf[int32](int(slots)+lookAhead), make([]int8, slots)
	for i := range nodes {
		k := int(start[i])
		for s, end := g.slots(i); s < end; s, k = s+group, k+1 {
			a := arc(k)
			if uint32(a.From) >= uint32(nodes) || uint32(a.Edge) >= uint32(edges) {
				panic("vec: an arc is out of range") // the assembly checks no index
			}
			if g.from[s], g.edge[s], g.side[s] = a.From, a.Edge, 1; a.Second {
				g.side[s] = -1
			}
		}
	}
	return g
}

func (g *Arcs) nodes() int { return len(g.start) - 1 }

// slots returns the range in which every fourth slot is an arc of node i.
func (g *Arcs) slots(i int) (first, end int) {
	first = int(g.first[uint(i)/group]) + i&(group-1)
	return first, first + group*int(g.start[i+1]-g.start[i])
}

// check panics unless the nodes from lo on have the rows of dst, and returns their end.
func (g *Arcs) check(dst []float64, width, lo int) (hi int) {
	hi = lo + len(dst)/width
	_, _ = g.start[lo], g.start[hi]
	return hi
}

// Pairs lists the two ends of each edge of a graph.
type Pairs struct {
	first, second []int32
	nodes         int
}

// NewPairs keeps the lists, which must not change afterwards.
func NewPairs(first, second []int32, nodes int) *Pairs {
	for e, i := range first {
		if uint32(i) >= uint32(nodes) || uint32(second[e]) >= uint32(nodes) {
			panic("vec: an edge is out of range") // the assembly checks no index
		}
	}
	return &Pairs{first, second, nodes}
}

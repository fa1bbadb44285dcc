package vec

// Network is an undirected graph laid out for the primal-dual dynamics of scalars.
// Two numbers of a node lie side by side in a pair, so that they cost one fetch.
type Network struct {
	arcs *Arcs
	ends [][2]int32 // the places of the pairs of each edge
	// state has the pairs (x, α), and motion the pairs (x, x').
	state, motion []float64
}

// NewNetwork lays out a graph from the neighbours of each node, and the edges to them.
func NewNetwork(nodes, edges int, neighbors func(i int) (nodes, edges []int32)) *Network {
	pairs := Make(4 * nodes)
	g := &Network{ends: MakeOf[[2]int32](edges + lookAhead), state: pairs[:2*nodes], motion: pairs[2*nodes:]}
	start := make([]int32, nodes+1)
	for i := range nodes {
		others, _ := neighbors(i)
		start[i+1] = start[i] + int32(len(others))
	}
	var others, via []int32
	i := -1
	g.arcs = NewArcs(start, edges, func(k int) Arc {
		for k >= int(start[i+1]) {
			i++
			others, via = neighbors(i)
		}
		a := Arc{From: others[k-int(start[i])], Edge: via[k-int(start[i])]}
		if int(a.From) > i {
			g.ends[a.Edge] = [2]int32{2 * int32(i), 2 * a.From}
		}
		return a
	})
	return g
}

// SetState takes in x and α of the nodes lo ≤ i < hi.
func (g *Network) SetState(x, alpha []float64, lo, hi int) {
	interleave(g.state[2*lo:2*hi], x[lo:hi], alpha[lo:hi])
}

// SetMotion takes in x and x' of those nodes, if they are not what Couple left.
func (g *Network) SetMotion(x, dx []float64, lo, hi int) {
	interleave(g.motion[2*lo:2*hi], x[lo:hi], dx[lo:hi])
}

// Couple sets dx = −dx − Lx − Lα and dalpha = Lx for the nodes lo ≤ i < hi. The
// state of all nodes must have been set.
func (g *Network) Couple(dx, dalpha, weights []float64, lo, hi int) {
	checkLength(g.arcs.edges, weights)
	g.couple(dx[:hi], dalpha[:hi], weights, lo, g.arcs.check(dx[lo:hi], 1, lo))
}

// Strain sets dst = gain·(e² + e'²) for the edges lo ≤ n < hi, where e is the
// difference of x along the edge. All nodes must have been coupled.
func (g *Network) Strain(dst []float64, gain float64, lo, hi int) {
	strain(dst[lo:hi], gain, g.ends[lo:hi+lookAhead], g.motion)
}

func interleavePlain(dst, a, b []float64) {
	for i, v := range a {
		dst[2*i], dst[2*i+1] = v, b[i]
	}
}

func (g *Network) couplePlain(dx, dalpha, weights []float64, lo, hi int) {
	state, from, edge := g.state, g.arcs.from, g.arcs.edge
	for i := lo; i < hi; i++ {
		x, alpha := state[2*i], state[2*i+1]
		var lx, lalpha float64
		for s, end := g.arcs.slots(i); s < end; s += group {
			w, other := weights[edge[s]], state[2*int(from[s]):][:2]
			lx += float64(w * (x - other[0]))
			lalpha += float64(w * (alpha - other[1]))
		}
		dx[i], dalpha[i] = 0-dx[i]-lx-lalpha, lx
		g.motion[2*i], g.motion[2*i+1] = x, dx[i]
	}
}

func strainPlain(dst []float64, gain float64, ends [][2]int32, motion []float64) {
	for n, end := range ends[:len(dst)] {
		e, de := motion[end[0]]-motion[end[1]], motion[end[0]+1]-motion[end[1]+1]
		dst[n] = gain * (float64(e*e) + float64(de*de))
	}
}

package laplacian

import (
	"fmt"
	"math"
	"math/rand/v2"
	"slices"
)

// ErdosRenyi returns a connected random graph. Each pair of nodes is joined with
// probability p. If that leaves k components, as is likely for p < ln(n)/n, then
// k−1 more random edges join them. The time is linear in nodes and edges.
func ErdosRenyi(n int, p float64, seed uint64) (*Graph, error) {
	if !(p >= 0 && p <= 1) {
		return nil, fmt.Errorf("the probability of an edge must be from 0 to 1, not %g", p)
	}
	return generate(n, p*pairs(n), false, func(edges *edgeList) {
		rng := newRand(seed)
		// The gaps between the chosen pairs (j, i), j < i, are geometric.
		rate := -math.Log1p(-p)
		for i, j := 1, -1.0; p > 0; {
			j += 1 + math.Floor(rng.ExpFloat64()/rate)
			for ; i < n && j >= float64(i); i++ {
				j -= float64(i)
			}
			if i >= n {
				break
			}
			edges.add(int(j), i)
		}
		edges.connect(n, rng)
	})
}

// connect joins the first node of each further component to a random earlier node.
func (l *edgeList) connect(n int, rng *rand.Rand) {
	parent := make([]int, n)
	for i := range parent {
		parent[i] = i
	}
	root := func(i int) int {
		for parent[i] != i {
			parent[i] = parent[parent[i]]
			i = parent[i]
		}
		return i
	}
	for _, e := range *l {
		a, b := root(e.From), root(e.To)
		parent[max(a, b)] = min(a, b)
	}
	for i := 1; i < n; i++ {
		if parent[i] == i {
			l.add(rng.IntN(i), i)
		}
	}
}

// RandomRegular returns a connected random graph in which every node has the
// given degree. The product n·degree must be even. Edges are paired at random and
// the few loops and repeats are switched away, so it is close to uniform.
func RandomRegular(n, degree int, seed uint64) (*Graph, error) {
	if degree < min(2, n-1) || degree >= n || n%2 == 1 && degree%2 == 1 {
		return nil, fmt.Errorf("no connected graph of %d nodes has degree %d throughout: "+
			"the degree must be at least 2, below the number of nodes, and even if that is odd", n, degree)
	}
	edges, err := newEdgeList(n, float64(n)*float64(degree)/2)
	if err != nil {
		return nil, err
	}
	// Each attempt succeeds with a probability that is not small, at any size.
	for rng := newRand(seed); ; edges = edges[:0] {
		switch {
		case degree == 2:
			edges.addCycle(rng.Perm(n))
		case 2*degree < n:
			if edges.addRegular(n, degree, rng) == nil {
				continue
			}
		default:
			var absent edgeList
			taken := absent.addRegular(n, n-1-degree, rng)
			if taken == nil {
				continue
			}
			edges.addComplement(n, taken)
		}
		edges.sort(n)
		if g, err := New(n, edges); err != nil || g.CheckConnected() == nil {
			return g, err
		}
	}
}

// sort orders undirected edges of one weight by their lower node. A model that goes through the
// nodes then finds half of their weights in sequence, and not all over memory.
func (l edgeList) sort(nodes int) {
	next, higher := make([]int32, nodes+1), make([]int32, len(l))
	for _, e := range l {
		next[min(e.From, e.To)+1]++
	}
	for i := range nodes {
		next[i+1] += next[i]
	}
	for _, e := range l {
		i := min(e.From, e.To)
		higher[next[i]] = int32(max(e.From, e.To))
		next[i]++
	}
	k := int32(0)
	for i, end := range next[:nodes] {
		for slices.Sort(higher[k:end]); k < end; k++ {
			l[k].From, l[k].To = i, int(higher[k])
		}
	}
}

func (l *edgeList) addCycle(order []int) {
	for k, i := range order {
		l.add(i, order[(k+1)%len(order)])
	}
}

func (l *edgeList) addComplement(n int, taken *pairSet) {
	for i := range n {
		for j := i + 1; j < n; j++ {
			if taken.fits(i, j) {
				l.add(i, j)
			}
		}
	}
}

// addRegular fills the empty list with a regular graph, and returns its pairs, or
// nil if it got stuck.
func (l *edgeList) addRegular(n, degree int, rng *rand.Rand) *pairSet {
	ends := make([]int32, n*degree)
	for k := range ends {
		ends[k] = int32(k / degree)
	}
	rng.Shuffle(len(ends), func(a, b int) { ends[a], ends[b] = ends[b], ends[a] })
	taken := newPairSet(len(ends) / 2)
	var clashes edgeList
	for pair := range slices.Chunk(ends, 2) {
		if a, b := int(pair[0]), int(pair[1]); taken.add(a, b) {
			l.add(a, b)
		} else {
			clashes.add(a, b)
		}
	}
	for _, e := range clashes {
		if !l.switchIn(e.From, e.To, taken, rng) {
			return nil
		}
	}
	return taken
}

// switchIn gives a and b one more edge each, by trading a random edge c-d for a-c and b-d.
func (l *edgeList) switchIn(a, b int, taken *pairSet, rng *rand.Rand) bool {
	for try := 0; try < 500 && len(*l) > 0; try++ {
		e := &(*l)[rng.IntN(len(*l))]
		c, d := e.From, e.To
		if try%2 == 1 {
			c, d = d, c
		}
		if taken.fits(a, c) && taken.fits(b, d) {
			taken.remove(c, d)
			taken.add(a, c)
			taken.add(b, d)
			e.From, e.To = a, c
			l.add(b, d)
			return true
		}
	}
	return false
}

// SmallWorld returns a connected Watts-Strogatz graph. On a ring, each node is
// joined to its nearest neighbours, as many as degree, which must be even. Then
// each edge has its far end moved to a random node with probability rewire.
// Should that split the graph, further edges join the parts.
func SmallWorld(n, degree int, rewire float64, seed uint64) (*Graph, error) {
	if degree < 2 || degree >= n || degree%2 == 1 {
		return nil, fmt.Errorf("a small world of %d nodes needs an even degree of at least 2 and below %[1]d, not %d", n, degree)
	}
	if !(rewire >= 0 && rewire <= 1) {
		return nil, fmt.Errorf("the probability of rewiring must be from 0 to 1, not %g", rewire)
	}
	return generate(n, float64(n)*float64(degree)/2, false, func(edges *edgeList) {
		rng, taken := newRand(seed), newPairSet(cap(*edges))
		for i := range n {
			for step := 1; step <= degree/2; step++ {
				edges.add(i, (i+step)%n)
				taken.add(i, (i+step)%n)
			}
		}
		for k, e := range *edges {
			if rng.Float64() >= rewire {
				continue
			}
			// A node that is joined to nearly all others may keep its edge.
			for range 100 {
				if j := rng.IntN(n); taken.add(e.From, j) {
					taken.remove(e.From, e.To)
					(*edges)[k].To = j
					break
				}
			}
		}
		edges.connect(n, rng)
	})
}

// RingWithChords returns a [Ring] with random chords added, such that no node
// has more than maxDegree edges; 0 means no cap. There are fewer chords than
// asked for only if there is no room for another.
func RingWithChords(n, chords, maxDegree int, seed uint64) (*Graph, error) {
	if chords < 0 || maxDegree < 0 || maxDegree == 1 {
		return nil, fmt.Errorf("a ring cannot have %d chords and degree at most %d", chords, maxDegree)
	}
	if maxDegree == 0 || maxDegree >= n {
		maxDegree = n - 1
	}
	count := min(float64(n)+float64(chords), float64(n)*float64(maxDegree)/2)
	return generate(n, count, false, func(edges *edgeList) {
		rng, taken := newRand(seed), newPairSet(cap(*edges))
		degree := make([]int, n)
		join := func(a, b int) bool {
			ok := len(*edges) < int(count) && max(degree[a], degree[b]) < maxDegree && taken.add(a, b)
			if ok {
				edges.add(a, b)
				degree[a]++
				degree[b]++
			}
			return ok
		}
		for i := range n {
			join(i, (i+1)%n)
		}
		full := func(i int) bool { return degree[i] >= maxDegree }
		// Draw pairs until that stops paying even among nodes with room, then try the rest in turn.
		open := rng.Perm(n)
		for before := n + 1; len(open) < before && len(open) > 1; open = slices.DeleteFunc(open, full) {
			before = len(open)
			for misses := 0; misses < 100; misses++ {
				if join(open[rng.IntN(len(open))], open[rng.IntN(len(open))]) {
					misses = 0
				}
			}
		}
		for k := 0; k < len(open) && len(*edges) < int(count); k++ {
			for _, j := range open[:k] {
				join(open[k], j)
			}
		}
	})
}

// RandomDigraph returns a strongly connected digraph: a cycle through all nodes
// in random order, and extra more random edges. It is seldom balanced.
func RandomDigraph(n, extra int, seed uint64) (*Graph, error) {
	if err := checkSize(n, 0); err != nil {
		return nil, err
	}
	if room := max(0, 2*pairs(n)-float64(n)); extra < 0 || float64(extra) > room {
		return nil, fmt.Errorf("a cycle of %d nodes has room for 0 to %.0f extra edges, not %d", n, room, extra)
	}
	return generate(n, float64(n+extra), true, func(edges *edgeList) {
		rng, taken := newRand(seed), make(map[[2]int]bool, n+extra)
		edges.addCycle(rng.Perm(n))
		for _, e := range *edges {
			taken[[2]int{e.From, e.To}] = true
		}
		for len(*edges) < n+extra {
			if arc := [2]int{rng.IntN(n), rng.IntN(n)}; arc[0] != arc[1] && !taken[arc] {
				taken[arc] = true
				edges.add(arc[0], arc[1])
			}
		}
	})
}

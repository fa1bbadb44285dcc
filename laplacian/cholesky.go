package laplacian

import (
	"cmp"
	"math/rand/v2"
	"slices"
	"sort"
)

// cholesky is a sparse approximate factorisation of a Laplacian. Eliminating a
// node would join all its neighbours to one another; a random tree with that
// clique as its mean stands in for it, so the edges never multiply (Gao, Kyng
// and Spielman, "Robust and practical solution of Laplacian equations by
// approximate elimination"). It is exact on a ring, and never subtracts.
type cholesky struct {
	weight     []float64 // the operator's weights when it was factorised
	components int

	rank []int32 // when each node is eliminated; all below is in this order
	// Node v passes the fraction share[k] to node target[k], for start[v] ≤ k < start[v+1].
	start   []int
	target  []int32
	share   []float64
	inverse []float64 // of the pivot, or 0 for the last node of a component
	work    []float64
}

// update factorises op, unless its weights are still near enough to precondition it.
func (c *cholesky) update(op *operator) {
	if slices.EqualFunc(c.weight, op.weight, func(old, w float64) bool { return w <= 1.3*old && old <= 1.3*w }) {
		return
	}
	c.weight = append(c.weight[:0], op.weight...)
	rng := newRand(1)
	if c.rank == nil {
		c.rank = rankByDegree(op, rng)
		c.start, c.inverse, c.work = make([]int, op.nodes+1), make([]float64, op.nodes), make([]float64, op.nodes)
	}
	c.target, c.share, c.components = c.target[:0], c.share[:0], 0

	rest := newMultigraph(op, c.rank)
	var tail []float64 // tail[k] is the total weight of star[k:]
	for v := range op.nodes {
		star := rest.remove(v)
		tail = slices.Grow(tail[:0], len(star)+1)[:len(star)+1]
		tail[len(star)] = 0
		for k := len(star) - 1; k >= 0; k-- {
			tail[k] = tail[k+1] + star[k].weight
		}
		pivot := tail[0]
		c.inverse[v] = 1 / pivot
		if len(star) == 0 {
			c.inverse[v] = 0
			c.components++
		}
		for k, a := range star {
			c.target, c.share = append(c.target, a.node), append(c.share, a.weight/pivot)
			if heavier := star[k+1:]; len(heavier) > 0 {
				u := rng.Float64() * tail[k+1]
				pick := sort.Search(len(heavier)-1, func(j int) bool { return tail[k+2+j] <= u })
				rest.add(a.node, heavier[pick].node, a.weight*(tail[k+1]/pivot))
			}
		}
		c.start[v+1] = len(c.target)
	}
}

// rankByDegree orders the nodes by degree, and at random within a degree.
func rankByDegree(op *operator, rng *rand.Rand) []int32 {
	degree := func(i int) int32 { return op.start[i+1] - op.start[i] }
	next := make([]int32, op.nodes+1)
	for i := range op.nodes {
		next[degree(i)+1]++
	}
	for d := range op.nodes {
		next[d+1] += next[d]
	}
	rank := make([]int32, op.nodes)
	for _, i := range rng.Perm(op.nodes) {
		rank[i] = next[degree(i)]
		next[degree(i)]++
	}
	return rank
}

// solve sets dst to about L⁺b, for b of mean zero.
func (c *cholesky) solve(dst, b []float64) {
	y := c.work
	for i, v := range c.rank {
		y[v] = b[i]
	}
	for v := range y {
		yv, lo, hi := y[v], c.start[v], c.start[v+1]
		share := c.share[lo:hi]
		for k, j := range c.target[lo:hi] {
			y[j] += share[k] * yv
		}
	}
	for v := len(y) - 1; v >= 0; v-- {
		sum, lo, hi := y[v]*c.inverse[v], c.start[v], c.start[v+1]
		share := c.share[lo:hi]
		for k, j := range c.target[lo:hi] {
			sum += share[k] * y[j]
		}
		y[v] = sum
	}
	for i, v := range c.rank {
		dst[i] = y[v]
	}
	center(dst)
}

// multigraph is what remains during elimination. Each edge is in the linked list
// of whichever of its ends goes first. Link 0 ends a list.
type multigraph struct {
	head  []int32
	links []link
	free  int32
	slot  []int32 // one more than a node's place in star, while it is there
	star  []link
}

type link struct {
	node, next int32
	weight     float64
}

func newMultigraph(op *operator, rank []int32) *multigraph {
	m := &multigraph{
		head: make([]int32, op.nodes), slot: make([]int32, op.nodes),
		links: make([]link, 1, 1+len(op.neighbor)/2),
	}
	for i := range op.nodes {
		nodes, weights := op.row(i)
		for k, j := range nodes {
			if int(j) > i {
				m.add(rank[i], rank[j], weights[k])
			}
		}
	}
	return m
}

func (m *multigraph) add(a, b int32, weight float64) {
	if weight == 0 {
		return
	}
	if m.free == 0 {
		m.free, m.links = int32(len(m.links)), append(m.links, link{})
	}
	k, first := m.free, min(a, b)
	m.free = m.links[k].next
	m.links[k] = link{node: max(a, b), next: m.head[first], weight: weight}
	m.head[first] = k
}

// remove takes out node v and returns its neighbours, the lightest first. The
// result lasts until the next call.
func (m *multigraph) remove(v int) []link {
	m.star = m.star[:0]
	for k := m.head[v]; k != 0; {
		l := m.links[k]
		if s := m.slot[l.node]; s > 0 {
			m.star[s-1].weight += l.weight
		} else {
			m.star = append(m.star, l)
			m.slot[l.node] = int32(len(m.star))
		}
		m.links[k].next, m.free = m.free, k
		k = l.next
	}
	for _, l := range m.star {
		m.slot[l.node] = 0
	}
	slices.SortFunc(m.star, func(a, b link) int { return cmp.Or(cmp.Compare(a.weight, b.weight), cmp.Compare(a.node, b.node)) })
	return m.star
}

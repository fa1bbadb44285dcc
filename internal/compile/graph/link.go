package graph

import (
	"slices"

	"github.com/saddleflow/saddleflow/internal/compile/op"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// Link gives each lane of one site its owner in another, as each edge has a head.
type Link struct {
	Owners, Members Site
	// Owner has that of each member. It must not be changed.
	Owner []int32
	// Ends and Sides are those of [Graph.NewArcs].
	Ends  [2]*Link
	Sides int

	// The members of owner k are sorted[start[k]:start[k+1]], once a sum needs them.
	start, sorted []int32
	arcs          *Link // of which it is an end
	layout        *vec.Arcs
	ends          *vec.Pairs
	pairs         [2]*Link // of its members that have one owner
}

// NewLink returns the link under which lane l of members belongs to lane owner[l].
func (g *Graph) NewLink(owners, members Site, owner []int32) *Link {
	return &Link{Owners: owners, Members: members, Owner: owner}
}

// NewArcs returns the link that gives the sides of edges their hearers. Side k of an
// edge is heard at ends[k] and spoken at the other end, and there are one or two sides.
func (g *Graph) NewArcs(ends [2]*Link, sides int) *Link {
	hearers, arcs := make([]int32, 0, sides*len(ends[0].Owner)), ends[0].Members
	for e := range ends[0].Owner {
		for _, end := range ends[:sides] {
			hearers = append(hearers, end.Owner[e])
		}
	}
	g.sites[arcs].sided = true
	if sides > 1 {
		arcs = g.NewSite(len(hearers))
	}
	l := &Link{Owners: ends[0].Owners, Members: arcs, Owner: hearers, Ends: ends, Sides: sides}
	ends[0].arcs, ends[1].arcs = l, l
	return l
}

// copies returns the link that gives each lane of s so many members.
func (g *Graph) copies(s Site, n int) *Link {
	key := [2]int{int(s), n}
	if g.wholes[key] == nil {
		owner := make([]int32, g.Lanes(s)*n)
		for m := range owner {
			owner[m] = int32(m / n)
		}
		g.wholes[key] = g.NewLink(s, g.NewSite(len(owner)), owner)
	}
	return g.wholes[key]
}

// Link returns that of an operation between sites, or nil.
func (g *Graph) Link(n Node) *Link { return g.linkOf(g.nodes[n]) }

func (g *Graph) linkOf(n node) *Link {
	switch n.op {
	case op.Gather, op.Sum, op.Rank, op.Order, op.Gap, op.Laplacian:
		if n.attr[0] > 0 {
			return g.links[n.attr[0]-1]
		}
	}
	return nil
}

func (g *Graph) linked(c op.Code, l *Link, t Type) node {
	return node{op: c, Type: t, attr: [3]int32{register(&g.links, l) + 1}}
}

func (g *Graph) sort(l *Link) {
	if l.start != nil {
		return
	}
	owners := g.Lanes(l.Owners)
	start := make([]int32, owners+2)
	for _, owner := range l.Owner {
		start[owner+2]++
	}
	for k := range owners {
		start[k+2] += start[k+1]
	}
	l.sorted = make([]int32, len(l.Owner))
	for m, owner := range l.Owner {
		l.sorted[start[owner+1]] = int32(m)
		start[owner+1]++
	}
	if l.start = start[:owners+1]; l.Sides > 0 {
		shift := l.Sides - 1
		l.layout = vec.NewArcs(l.start, len(l.Ends[0].Owner), func(k int) vec.Arc {
			edge, side := l.sorted[k]>>shift, l.sorted[k]&int32(shift)
			return vec.Arc{From: l.Ends[1-side].Owner[edge], Edge: edge, Second: side == 1}
		})
	}
}

// Of returns the members of an owner, ascending, for a link that is summed or ranked over.
func (l *Link) Of(owner int) []int32 { return l.sorted[l.start[owner]:l.start[owner+1]] }

// Arcs returns the link of which l is an end, or nil.
func (l *Link) Arcs() *Link { return l.arcs }

// Gather gives each member the value that a has at its owner.
func (g *Graph) Gather(l *Link, a Node) Node {
	switch bare := g.Unspread(a); {
	case bare != a:
		return g.Shaped(g.Gather(l, bare), g.Shape(a))
	case g.Site(a) == Once:
		return a
	case g.Op(a) == op.Neg:
		return g.Neg(g.Gather(l, g.Operand(a, 0)))
	}
	return g.intern(g.linked(op.Gather, l, Type{l.Members, g.Shape(a)}), a)
}

// Ungather returns b if a is Gather(l, b), and else None.
func (g *Graph) Ungather(l *Link, a Node) Node {
	switch c := g.Op(a); {
	case g.Site(a) == Once:
		return a
	case c == op.Gather && g.Link(a) == l:
		return g.Operand(a, 0)
	case c != op.Neg && c != op.Spread:
		return None
	}
	switch b := g.Ungather(l, g.Operand(a, 0)); {
	case b == None:
		return None
	case g.Op(a) == op.Neg:
		return g.Neg(b)
	default:
		return g.Shaped(b, g.Shape(a))
	}
}

// Sum gives each owner the sum of a term over its members. For a link of arcs there may
// instead be a term on the edges for each side.
func (g *Graph) Sum(l *Link, terms ...Node) Node {
	shape, members := g.common(terms...).Shape, l.Members
	if len(l.Owner) == 0 || !slices.ContainsFunc(terms, func(n Node) bool { return !g.IsZero(n) }) {
		return g.Shaped(Zero, shape)
	}
	if len(terms) > 1 {
		members = l.Ends[0].Members
	}
	g.sort(l)
	terms = slices.Clone(terms)
	for k, term := range terms {
		terms[k] = g.Fit(term, Type{members, shape})
	}
	return g.intern(g.linked(op.Sum, l, Type{l.Owners, shape}), terms...)
}

// OnArcs returns a value that is given on the edges for each side, as one on the members of a link of arcs.
func (g *Graph) OnArcs(l *Link, sides ...Node) Node {
	t := Type{l.Ends[0].Members, g.common(sides...).Shape}
	if len(l.Owner) == 0 {
		return g.Shaped(Zero, t.Shape)
	}
	sides = slices.Clone(sides)
	for k, side := range sides {
		sides[k] = g.Fit(side, t)
	}
	return g.Recast(g.Concat(sides...), Type{l.Members, t.Shape})
}

// SumLanes returns the sum of a over the lanes of s.
func (g *Graph) SumLanes(s Site, a Node) Node {
	if s == Once {
		return a
	}
	key := [2]int{int(s), -1}
	if g.wholes[key] == nil {
		g.wholes[key] = g.NewLink(Once, s, make([]int32, g.Lanes(s)))
	}
	return g.Sum(g.wholes[key], a)
}

// Largest returns, entry by entry, the largest value of a in the lanes of s, or 0 if it has none.
func (g *Graph) Largest(s Site, a Node) Node {
	switch bare := g.Unspread(a); {
	case g.Lanes(s) == 0:
		return g.Shaped(Zero, g.Shape(a))
	case g.Site(bare) == Once:
		return g.Shaped(bare, g.Shape(a))
	}
	return g.intern(node{op: op.Largest, Type: Type{Shape: g.Shape(a)}}, a)
}

// Gap returns, on the edges of a link of arcs, a at their first end less a at their second.
func (g *Graph) Gap(l *Link, a Node) Node {
	if l.ends == nil {
		l.ends = vec.NewPairs(l.Ends[0].Owner, l.Ends[1].Owner, g.Lanes(l.Owners))
	}
	return g.intern(g.linked(op.Gap, l, Type{l.Ends[0].Members, g.Shape(a)}), g.Over(l.Owners, a))
}

// Laplacian returns Σⱼ w (aᵢ − aⱼ) over a link of arcs or, without self, Σⱼ w (−aⱼ). The weight is a number on the edges.
func (g *Graph) Laplacian(l *Link, a, w Node, self bool) Node {
	g.sort(l)
	n := g.linked(op.Laplacian, l, Type{l.Owners, g.Shape(a)})
	if self {
		n.attr[1] = 1
	}
	return g.intern(n, g.Over(l.Owners, a), g.Unspread(w))
}

// Self returns 1 if a Laplacian counts the hearer's own value, and else 0.
func (g *Graph) Self(n Node) float64 { return float64(g.nodes[n].attr[1]) }

// Layouts returns what the loops of a sum or a Laplacian, and of a gap, read of a link of arcs.
func (l *Link) Layouts() (*vec.Arcs, *vec.Pairs) { return l.layout, l.ends }

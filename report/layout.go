package report

import (
	"math"
	"slices"

	"gonum.org/v1/gonum/floats"
	"gonum.org/v1/gonum/mat"

	"github.com/saddleflow/saddleflow/record"
)

func wellFormed(g *record.Graph) bool {
	return g.Nodes > 0 && !slices.ContainsFunc(g.Edges, func(e [2]int) bool { return min(e[0], e[1]) < 0 || max(e[0], e[1]) >= g.Nodes })
}

// neighbors returns the ascending neighbours of each node, whatever the edges' directions.
func neighbors(g *record.Graph) [][]int {
	lists := make([][]int, g.Nodes)
	for _, e := range g.Edges {
		lists[e[0]], lists[e[1]] = append(lists[e[0]], e[1]), append(lists[e[1]], e[0])
	}
	for _, list := range lists {
		slices.Sort(list)
	}
	return lists
}

// hops returns the distances from a node. What it cannot reach is just beyond the rest.
func hops(lists [][]int, from int) []float64 {
	d := slices.Repeat([]float64{-1}, len(lists))
	d[from] = 0
	for queue := []int{from}; len(queue) > 0; queue = queue[1:] {
		for _, next := range lists[queue[0]] {
			if d[next] < 0 {
				d[next], queue = d[queue[0]]+1, append(queue, next)
			}
		}
	}
	beyond := slices.Max(d) + 1
	for i := range d {
		if d[i] < 0 {
			d[i] = beyond
		}
	}
	return d
}

// layOut places nodes so that distances on the page follow those in the graph. The
// layouts of gonum/graph take cubic time or are random; this is PivotMDS, classical
// scaling of the distances from a few nodes, which a small graph then refines.
func layOut(g *record.Graph) []point {
	const mostPivots, mostRefined = 32, 300
	lists, n := neighbors(g), g.Nodes
	pivots := min(n, mostPivots)
	c, nearest, mean := mat.NewDense(pivots, n, nil), slices.Repeat([]float64{math.Inf(1)}, n), make([]float64, n)
	for p := range pivots {
		row := c.RawRowView(p)
		for i, d := range hops(lists, floats.MaxIdx(nearest)) {
			row[i], nearest[i] = d*d, min(nearest[i], d)
		}
		floats.AddConst(-floats.Sum(row)/float64(n), row)
		floats.AddScaled(mean, 1/float64(pivots), row)
	}
	for p := range pivots {
		floats.Sub(c.RawRowView(p), mean)
	}
	var (
		gram    mat.SymDense
		eigen   mat.EigenSym
		vectors mat.Dense
	)
	places := make([]point, n)
	if gram.SymOuterK(1, c); n > 1 && eigen.Factorize(&gram, true) {
		eigen.VectorsTo(&vectors)
		for i := range places {
			places[i] = point{mat.Dot(c.ColView(i), vectors.ColView(pivots-1)), mat.Dot(c.ColView(i), vectors.ColView(pivots-2))}
		}
	}
	if n <= mostRefined {
		refine(places, lists)
	}
	return places
}

// refine lowers the stress of a layout by majorization, one node at a time.
func refine(places []point, lists [][]int) {
	d, size := make([][]float64, len(places)), 1e-9
	for i, p := range places {
		d[i], size = hops(lists, i), max(size, math.Hypot(p.x, p.y))
	}
	scale := slices.Max(d[0]) / size / 2
	for i, p := range places {
		// Nodes with the same neighbours start at one place, and need a nudge to part.
		sin, cos := math.Sincos(2.4 * float64(i))
		places[i] = point{scale*p.x + cos/100, scale*p.y + sin/100}
	}
	for range 100 {
		for i, p := range places {
			var sum point
			total := 0.0
			for j, q := range places {
				dx, dy := p.x-q.x, p.y-q.y
				if apart := math.Sqrt(dx*dx + dy*dy); j != i && apart > 0 {
					w, stretch := 1/(d[i][j]*d[i][j]), d[i][j]/apart
					sum, total = point{sum.x + w*(q.x+stretch*dx), sum.y + w*(q.y+stretch*dy)}, total+w
				}
			}
			if total > 0 {
				places[i] = point{sum.x / total, sum.y / total}
			}
		}
	}
}

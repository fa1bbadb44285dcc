package dense

import (
	"slices"
	"sync"

	"github.com/saddleflow/saddleflow/internal/base/parallel"
	"github.com/saddleflow/saddleflow/internal/num/vec"
)

// Depth is the number of rows to give to [AddGram] at a time, so that they stay in the cache.
const Depth = 128

const panel = vec.TileColumns

// AddGram adds Σᵣ weights[r]·aᵣaᵣᵀ, over one or more rows of a, to the lower triangle of an n×n matrix whose rows are
// stride apart. It does not allocate in steady state, and its sums do not depend on the processors that it uses.
func AddGram(dst []float64, stride, n int, a, weights []float64) {
	g, ok := grams.Get().(*gram)
	if !ok {
		g = new(gram)
		g.pack, g.add = g.packPanels, g.addPanels
	}
	g.dst, g.stride, g.n, g.a, g.weights = dst, stride, n, a, weights
	panels := (n + panel - 1) / panel
	size := panels * len(weights)
	g.plain, g.weighted = slices.Grow(g.plain[:0], size)[:size], slices.Grow(g.weighted[:0], size)[:size]
	const worthwhile = 1 << 19 // multiplications
	grain := 1 + worthwhile/(1+len(weights)*panel*n/2)
	parallel.For(panels, grain, g.pack)
	parallel.For(panels, grain, g.add)
	g.dst, g.a, g.weights = nil, nil, nil
	grams.Put(g)
}

// gram has some rows in panels, each with a few columns of them all, and padded with zeros.
type gram struct {
	dst, a, weights []float64
	stride, n       int
	plain, weighted [][panel]float64
	pack, add       func(lo, hi int)
}

var grams sync.Pool

func (g *gram) packPanels(lo, hi int) {
	for r, w := range g.weights {
		row := g.a[r*g.n:][:g.n]
		for p := lo; p < hi; p++ {
			v, u := &g.plain[p*len(g.weights)+r], &g.weighted[p*len(g.weights)+r]
			if a := row[p*panel:]; len(a) >= panel {
				v[0], v[1], v[2], v[3], v[4], v[5], v[6], v[7] = a[0], a[1], a[2], a[3], a[4], a[5], a[6], a[7] // a copy would be a call
			} else {
				clear(v[copy(v[:], a):])
			}
			u[0], u[1], u[2], u[3], u[4], u[5], u[6], u[7] = w*v[0], w*v[1], w*v[2], w*v[3], w*v[4], w*v[5], w*v[6], w*v[7]
		}
	}
}

// addPanels does the rows of the matrix that belong to some panels.
func (g *gram) addPanels(lo, hi int) {
	var tile vec.Tile
	depth := len(g.weights)
	for top := lo * panel; top < min(hi*panel, g.n); top += vec.TileRows {
		for left := 0; left <= top; left += panel {
			tile.SetOuters(g.weighted[top/panel*depth:], top%panel, g.plain[left/panel*depth:][:depth])
			for i := range min(vec.TileRows, g.n-top) {
				row := g.dst[(top+i)*g.stride+left:][:min(panel, top+i+1-left)]
				for j := range row {
					row[j] += tile[i][j]
				}
			}
		}
	}
}

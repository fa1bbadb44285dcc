package laplacian

import "fmt"

// edgeList collects edges of weight 1.
type edgeList []Edge

// newEdgeList checks the limits, and only then makes room for the edges. The
// count is a float so that a product of sizes cannot overflow.
func newEdgeList(nodes int, edges float64) (edgeList, error) {
	if err := checkSize(nodes, edges); err != nil {
		return nil, err
	}
	const listed = 24
	if err := checkMemory(nodes, edges, listed); err != nil {
		return nil, err
	}
	return make(edgeList, 0, int(edges)), nil
}

func (l *edgeList) add(from, to int) { *l = append(*l, Edge{from, to, 1}) }

func generate(nodes int, count float64, directed bool, fill func(*edgeList)) (*Graph, error) {
	edges, err := newEdgeList(nodes, count)
	if err != nil {
		return nil, err
	}
	fill(&edges)
	return build(nodes, directed, edges, nil)
}

func pairs(n int) float64 { return float64(n) * (float64(n) - 1) / 2 }

// Ring returns the cycle in which node i is joined to node i+1, and the last to
// the first. Like every generator, it gives each edge the weight 1.
func Ring(n int) (*Graph, error) { return ring(n, false) }

// DirectedRing returns the cycle in which node i sends to node i+1, and the last
// to the first.
func DirectedRing(n int) (*Graph, error) { return ring(n, true) }

func ring(n int, directed bool) (*Graph, error) {
	return generate(n, float64(n), directed, func(edges *edgeList) {
		for i := range n {
			edges.add(i, (i+1)%n)
		}
	})
}

// Path returns the graph in which node i is joined to node i+1.
func Path(n int) (*Graph, error) { return Grid(1, n) }

// Star returns the graph of n nodes in which node 0 is joined to all others.
func Star(n int) (*Graph, error) {
	return generate(n, float64(n-1), false, func(edges *edgeList) {
		for i := 1; i < n; i++ {
			edges.add(0, i)
		}
	})
}

// Complete returns the graph in which all nodes are joined to one another.
func Complete(n int) (*Graph, error) {
	return generate(n, pairs(n), false, func(edges *edgeList) {
		for i := range n {
			for j := i + 1; j < n; j++ {
				edges.add(i, j)
			}
		}
	})
}

// Grid returns the rectangular lattice, with its nodes numbered row by row.
func Grid(rows, cols int) (*Graph, error) {
	if err := checkSize(min(rows, cols), 0); err != nil {
		return nil, err
	}
	if rows > MaxNodes/cols {
		return nil, fmt.Errorf("a graph of %.0f nodes is %w of %d", float64(rows)*float64(cols), ErrLimit, MaxNodes)
	}
	n := rows * cols
	return generate(n, float64(2*n-rows-cols), false, func(edges *edgeList) {
		for i := range n {
			if (i+1)%cols != 0 {
				edges.add(i, i+1)
			}
			if i+cols < n {
				edges.add(i, i+cols)
			}
		}
	})
}

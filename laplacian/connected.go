package laplacian

import (
	"fmt"
	"slices"
)

// CheckConnected returns nil if information can pass from every node to every
// other: if a graph is connected, or a digraph strongly connected. Otherwise
// its error names two nodes with no path between them, and matches
// [ErrDisconnected].
func (g *Graph) CheckConnected() error {
	unheard := g.unheard
	if !g.directed {
		if unheard < 0 {
			return nil
		}
		return fmt.Errorf("the graph is %w: no path joins node %s to node %s", ErrDisconnected, g.Label(0), g.Label(unheard))
	}
	if unheard >= 0 {
		return &oneWayError{from: g.Label(unheard), to: g.Label(0)}
	}
	start, receiver, _ := g.group(g.from, g.to)
	if deaf := unreached(start, receiver); deaf >= 0 {
		return &oneWayError{from: g.Label(0), to: g.Label(deaf)}
	}
	return nil
}

type oneWayError struct{ from, to string }

func (e *oneWayError) Error() string {
	return fmt.Sprintf("the digraph is not strongly connected: no path leads from node %s to node %s", e.from, e.to)
}

func (e *oneWayError) Unwrap() error { return ErrDisconnected }

// unreached returns the first node that a search from node 0 misses, or -1.
func unreached(start, neighbor []int32) int {
	seen := make([]bool, len(start)-1)
	for _, i := range reach(start, neighbor) {
		seen[i] = true
	}
	return slices.Index(seen, false)
}

// reach lists the nodes that a breadth-first search from node 0 finds, in that order.
func reach(start, neighbor []int32) []int32 {
	seen := make([]bool, len(start)-1)
	seen[0] = true
	queue := make([]int32, 1, len(seen))
	for head := 0; head < len(queue); head++ {
		i := queue[head]
		for _, j := range neighbor[start[i]:start[i+1]] {
			if !seen[j] {
				seen[j] = true
				queue = append(queue, j)
			}
		}
	}
	return queue
}

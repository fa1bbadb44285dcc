package laplacian

import (
	"slices"
	"strconv"

	"gonum.org/v1/gonum/graph"
	"gonum.org/v1/gonum/graph/simple"
)

// FromGonum converts a gonum graph, under the rules of [New]. It is a digraph if
// src is a [graph.Directed], and has weights 1 unless src is a [graph.Weighted].
// Nodes are labelled with their IDs. Nodes and edges are sorted by ID, so the
// result does not depend on the order in which src yields them.
func FromGonum(src graph.Graph) (*Graph, error) {
	ids := sortedIDs(src.Nodes())
	_, directed := src.(graph.Directed)
	weighted, _ := src.(graph.Weighted)
	labels := make([]string, len(ids))
	var edges []Edge
	for i, from := range ids {
		labels[i] = strconv.FormatInt(from, 10)
		for _, to := range sortedIDs(src.From(from)) {
			if !directed && to < from {
				continue
			}
			j, _ := slices.BinarySearch(ids, to)
			e := Edge{i, j, 1}
			if weighted != nil {
				e.Weight = weighted.WeightedEdge(from, to).Weight()
			}
			edges = append(edges, e)
		}
	}
	return build(len(ids), directed, edges, labels)
}

func sortedIDs(nodes graph.Nodes) []int64 {
	var ids []int64
	for nodes.Next() {
		ids = append(ids, nodes.Node().ID())
	}
	slices.Sort(ids)
	return ids
}

// Gonum returns a copy of g in which node i has the ID i: a
// [*simple.WeightedDirectedGraph] or a [*simple.WeightedUndirectedGraph].
func (g *Graph) Gonum() graph.Weighted {
	var dst interface {
		graph.Weighted
		graph.WeightedBuilder
	} = simple.NewWeightedUndirectedGraph(0, 0)
	if g.directed {
		dst = simple.NewWeightedDirectedGraph(0, 0)
	}
	for i := range g.nodes {
		dst.AddNode(simple.Node(i))
	}
	for e, w := range g.weights {
		dst.SetWeightedEdge(simple.WeightedEdge{F: simple.Node(g.from[e]), T: simple.Node(g.to[e]), W: w})
	}
	return dst
}

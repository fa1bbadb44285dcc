// Package laplacian holds the weighted graphs and digraphs over which agents
// talk, and the algebra of their Laplacians.
//
// An edge carries information from its From node to its To node, and both ways
// in an undirected graph. With aᵢⱼ the weight of the edge from j to i,
//
//	(Lx)ᵢ = Σⱼ aᵢⱼ (xᵢ − xⱼ),
//
// so the rows of L sum to zero.
//
// A [Graph] never changes and is safe for concurrent use. Algorithms that adapt
// the weights keep their own slice, one weight per edge, and pass it to the
// products and spectra; a nil slice stands for the graph's own weights.
//
// Nodes count from 0. Messages name them by label, and default labels count
// from 1.
package laplacian

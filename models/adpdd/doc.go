// Package adpdd is the adaptive distributed primal-dual dynamics of Bansode,
// Kosaraju, Wagh, Pasumarthy and Singh, "Accelerated Distributed Primal-Dual
// Dynamics Using Adaptive Synchronization". Numbers in brackets are its equations.
//
// Agents on an undirected graph minimise the sum of their convex costs f under
// their convex constraints g(x) ≤ 0, by (15)-(17):
//
//	x' = −∇f(x) − Lx − Lα − Σ θ ∇g(x)
//	α' = Lx
//	θ' = [g(x)]⁺
//	a' = d (|e|² + |e'|²),   e = xᵢ − x_q for each edge (i, q)
//
// L is the Laplacian of the current weights a, which start at the graph's own. α
// and θ start at 0, and [·]⁺ holds θ at 0 while its rate is negative.
//
// Under the printed law the weights can run away, so by default they are held
// below a ceiling: see [Params].
//
// Least squares (72) is a network of [cost.LeastSquares] costs, and (76) adds the
// constraints of [cost.Box]. The support vector machine has [NewSVM].
package adpdd

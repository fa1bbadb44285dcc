// Package adaptiveflow implements the algorithm of Zhang, Hao, Liu and Ji, "Fully
// Distributed Continuous-Time Algorithm for Nonconvex Optimization over Unbalanced
// Directed Networks". Numbers in brackets are that paper's equations.
//
// On a strongly connected digraph with Laplacian L, the agents minimise Σ fᵢ(x) by
//
//	e = Lx      ρᵢ = |eᵢ|²      σᵢ' = ρᵢ      W' = −LW,  W(t₀) = I
//	vᵢ' = (σᵢ + ρᵢ) eᵢ
//	xᵢ' = −∇fᵢ(xᵢ)/Wᵢᵢ − vᵢ' − (Lv)ᵢ                                  (4)
//
// Wᵢᵢ tends to ξᵢ, where ξᵀL = 0 and Σξᵢ = 1, and dividing by it undoes the
// imbalance of the graph.
//
// # W is not in the state
//
// W(t) = exp(−L(t − t₀)) depends on nothing else, and the field needs only its
// diagonal, which can dip many orders of magnitude below ξ before it settles. So
// the integrator sees x, v and σ alone, and the diagonal is a known function of
// time, with about twelve correct digits however small it gets and whatever the
// integrator's tolerances. It is tabulated as the run goes on. That takes 8N² bytes
// for N agents, hence [MaxAgents]; an evaluation of the field is linear in the network.
//
// The dip makes the field stiff for a while. The default method copes with that.
package adaptiveflow

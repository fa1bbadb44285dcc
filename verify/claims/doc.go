// Package claims states what three papers claim of their algorithms, as claims
// that package verify can search for a counterexample to.
//
//   - adpdd: Bansode, Kosaraju, Wagh, Pasumarthy and Singh, "Accelerated
//     Distributed Primal-Dual Dynamics Using Adaptive Synchronization".
//   - flow: Zhang, Hao, Liu and Ji, "Fully Distributed Continuous-Time Algorithm
//     for Nonconvex Optimization over Unbalanced Directed Networks".
//   - admm: Rahman, Qu and Namerikawa, "Improving Rate of Convergence via Gain
//     Adaptation in Multi-Agent Distributed ADMM Framework".
//
// Numbers in brackets are the equations of those papers. [Claim.Search] tries a
// claim on generated networks, and [Claim.Check] on one of your own.
//
// A violation concerns a formula as printed, on a stated problem: an algorithm
// may work although a step of its proof fails. A claim that held was not proved.
package claims

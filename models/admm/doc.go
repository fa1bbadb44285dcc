// Package admm implements the algorithm of Rahman, Qu and Namerikawa, "Improving
// Rate of Convergence via Gain Adaptation in Multi-Agent Distributed ADMM
// Framework". Numbers in brackets are that paper's equations.
//
// On a connected undirected graph, in which Nᵢ is agent i and its neighbours, the
// agents solve
//
//	minimise Σᵢ fᵢ(xᵢ)  subject to  Σⱼ Aᵢⱼxⱼ = bᵢ for each i, with j in Nᵢ.   (1)
//
// The costs may have kinks, and each xᵢ is held to its agent's own constraints.
// By default the rows are those of the Laplacian, which ask for consensus. Agent j
// keeps a copy zᵢⱼ of xᵢ, with a multiplier λᵢⱼ and a penalty gain dᵢⱼ; the rows of
// agent i have the multiplier μᵢ and the gain wᵢ. One iteration is
//
//	d, w  adapted by a [Law]
//	xᵢ    = argmin fᵢ(x) + Σⱼ λᵢⱼᵀx + ½ dᵢⱼ|x − zᵢⱼ|²                          (6a)
//	zⱼᵢ   = xⱼ + (λⱼᵢ − Aᵢⱼᵀμᵢ − wᵢAᵢⱼᵀ(Σₖ Aᵢₖzₖᵢ − bᵢ))/dⱼᵢ, solved for z    (6b)
//	μᵢ   += wᵢ(Σⱼ Aᵢⱼzⱼᵢ − bᵢ)                                                (6c)
//	λᵢⱼ  += dᵢⱼ(xᵢ − zᵢⱼ)                                                     (6d)
//
// The paper's explicit forms (7a) and (7b) are [GradientX] and [PaperZ]. They are
// not the default, because (7b) diverges at the paper's own settings.
//
// The state holds all that the next iteration needs, so a run can go on from any
// saved one. An iteration is linear in the network, allocates nothing, and gives
// the same bits on any number of processors.
package admm

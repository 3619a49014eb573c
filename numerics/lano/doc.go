// Package lano learns a fast surrogate of a [laplace.Model]: the latent
// attention neural operator of Go and Chen, "Sequential infinite-dimensional
// Bayesian optimal experimental design with derivative-informed latent attention
// neural operator", or one of that paper's two baselines.
//
// [Collect] finds a few input and output modes and solves the model for
// examples, in tasks that may run anywhere. [Train] fits a network to the
// examples' values and derivatives. The [Surrogate] is itself a model, of the
// coordinates
//
//	β = Vz  and  U(y_k − ȳ_k).
//
// The rows of V and of U are orthonormal, so prior and noise stay N(0, I).
package lano

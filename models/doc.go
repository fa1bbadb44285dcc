// Package models holds what the distributed algorithms share: the description
// of a problem, named blocks of the state, and the metrics by which they are
// compared.
//
// One [Network] runs under any algorithm that suits it. Each has a package of
// its own below this one, with a constructor New(network, params) whose result
// is a [Model].
package models

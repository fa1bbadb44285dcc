// Package equations turns equations, read from a document, into a [models.Model].
//
// read.go reads them, flow.go turns rates into a flow with its surfaces and its
// Jacobian, and model.go adds the events and the metrics.
package equations

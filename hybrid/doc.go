// Package hybrid simulates systems that both flow and jump, in hybrid time: a
// [Point] is a state at time T after J jumps.
//
// One [Problem] type and one function, [Solve], cover
//
//   - flows with events at zero crossings, on conditions and at set times, which
//     may reset the state or stop the run ([Event], [Family]);
//   - systems given by a flow set and a jump set ([Sets]);
//   - projected dynamics on a box ([Problem.Lower], [Problem.Upper]);
//   - fields that switch on surfaces, with Filippov sliding ([Surfaces]), also
//     of higher order and with kinks and nested switches ([Modes]);
//   - discrete maps ([Problem.Map]).
//
// Projection and sliding are modes, not clamps. The field is smooth within a
// mode and every change of mode is located, so the methods of package ode keep
// their order. A change of mode is a switch: observers see it, but it does not
// count as a jump, and moves the state only to put it on a surface that it is
// within the tolerances of.
//
// A run keeps nothing but its present state. Whatever is to be recorded or
// checked is an [Observer], which sees flows and maps alike; [Sample] makes one
// that reports the state on a grid.
//
// Jumps that pile up at a finite time end the run as [Zeno], with an estimate of
// that time. The run does not continue past it.
//
// [SolveBatch] runs many small problems side by side, each as [Solve] would.
package hybrid

// Package ode solves initial value problems for ordinary differential equations,
// and for differential-algebraic ones of index 1, with dense output and located
// events.
//
// [Solve] runs a [Problem] to its end. An [Integrator] does the same one step at
// a time. Nothing is stored unless asked for: [Settings.Observer] sees each
// [Step], [Sample] makes an observer for chosen times, and a [Solution] keeps a
// run for evaluation at any time. Once a run is under way its steps allocate no
// memory, except to share very long vectors among cores.
//
// # Choosing a method
//
// [Auto], the default, steps explicitly until the problem turns stiff, then
// implicitly for as long as that pays. Name a method to spare it the search:
//
//   - [RK45] for loose tolerances, rough fields, or very large systems;
//   - [DOP853] for smooth fields at a relative tolerance of 1e-5 or less;
//   - [Radau] for stiff problems, whatever the direction of their eigenvalues;
//   - [Rosenbrock] for small stiff problems with an exact Jacobian;
//   - [BDF] for large stiff problems whose fast eigenvalues lie within about 50°
//     of the negative real axis;
//   - [ImplicitEuler] only as a reference: at order 1, each digit costs ten times
//     the steps.
//
// Tolerances bound the error of each step, not of the run. To know how far to
// trust a result, repeat it at a tighter tolerance.
//
// # Events
//
// Guards are searched inside each step, on its dense output, in windows that
// follow the guards' own time scale. That finds two roots within one step, a
// grazing contact, and a guard that oscillates faster than the state. It cannot
// find what no sample hints at, such as a spike narrower than [Events.Spacing] in
// a guard that is flat around it, nor a contact shallower than the error of the
// solution.
//
// # Many small runs
//
// A [Batch] computes the stages of several integrators in one call of a vectorised
// field. Each keeps its own steps, and ends where it would alone.
//
// Package hybrid adds named events, timers, projection and sliding.
package ode

package expr

// scratch returns how many numbers a machine holds for the plan, which may be nil.
func (p *plan) scratch() int {
	if p == nil {
		return 0
	}
	return p.store + (p.registers+len(p.constants))*p.tile
}

// Scratch returns how many numbers a frame holds for the lanes. It is 0 for a nil program.
func (p *Program) Scratch() int {
	if p == nil {
		return 0
	}
	return p.plan.scratch()
}

// Scratch is that of [Program].
func (e *Enclosure) Scratch() int {
	if e == nil {
		return 0
	}
	return 2 * e.plan.scratch()
}

// Unallocated returns about how many numbers the frame has yet to take.
func (f *JacobianFrame) Unallocated() int {
	if f.values != nil {
		return 0
	}
	numbers := f.Jacobian.program.Scratch() + f.width + f.states
	for _, v := range f.vertices {
		if v.call != nil {
			numbers += v.width * (1 + v.call.In)
		} else if v.op.entrywise() {
			numbers += v.width + v.width/8
		}
	}
	return numbers
}

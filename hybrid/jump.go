package hybrid

import (
	"context"
	"slices"
)

// act does all that happens at the present instant, given the guards that have
// fired: the events in their order, jumps from the jump set, then the modes.
func (f *flowRun) act(ctx context.Context, fired []int, first bool) error {
	f.due = f.due[:0]
	for len(fired) > 0 && fired[0] < len(f.guarded) {
		f.due, fired = append(f.due, f.guarded[fired[0]]), fired[1:]
	}
	f.due = f.timers.take(f.due, f.now.T)
	slices.Sort(f.due)

	jumps, t := f.now.J, f.inside(f.now.T, f.problem.T1)
	if f.surfaces != nil && (len(f.due) > 0 || f.sets != nil) {
		f.surfaces.Values(f.surfaces.arrived, t, f.now.Y)
	}
	if err := f.fireEvents(); err != nil {
		return err
	}
	if f.sets != nil {
		// The flow set's guard comes first after those of the events.
		leaving := jumps == f.now.J && len(fired) > 0 && fired[0] == len(f.guarded)
		if err := f.jumpFromSet(ctx, leaving); err != nil {
			return err
		}
	}
	jumped := f.now.J != jumps
	if !f.unsettled(len(fired) > 0) && !jumped && !first {
		return nil
	}
	f.changed = true
	switches := f.settle(t, f.now.Y, jumped || first)
	if first {
		f.settleTies(f.now.T, f.now.Y)
		return nil // the modes of the start are not switches
	}
	return f.fireSwitches(switches)
}

func (f *flowRun) fireEvents() error {
	var accumulation error
	for _, i := range f.due {
		e, name := &f.problem.Events[i], f.problem.eventName(i)
		var err error
		if e.Reset == nil {
			err = f.fire(EventFired, i, name, f.now)
		} else {
			err = f.jump(EventFired, i, name, e.Reset)
		}
		if err != nil {
			return err
		}
		if e.Stop {
			f.status = Stopped
		}
		if e.Guard != nil && e.Reset != nil && accumulation == nil {
			accumulation = f.watch(&f.zeno.events[i], name)
		}
	}
	return accumulation
}

// jump applies a reset to the present state.
func (f *flowRun) jump(kind Kind, index int, name string, reset func([]float64, float64, []float64)) error {
	before := f.now
	copy(f.spare, before.Y)
	reset(f.spare, before.T, before.Y)
	if err := f.checkFinite(f.spare, "a jump has made it so; check the reset"); err != nil {
		return err
	}
	f.box.clamp(f.spare)
	f.now, f.spare = Point{T: before.T, J: before.J + 1, Y: f.spare}, before.Y
	return f.fire(kind, index, name, before)
}

func (f *flowRun) fireSwitches(switches []modeSwitch) error {
	for _, s := range switches {
		f.switches++
		if len(f.settings.Observers) > 0 {
			if err := f.fire(s.kind, s.index, f.switchName(s), f.now); err != nil {
				return err
			}
		}
		if s.kind == Cross {
			if err := f.watch(&f.zeno.surfaces[s.index], f.surfaces.name(s.index)); err != nil {
				return err
			}
		}
	}
	return nil
}

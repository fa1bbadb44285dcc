package hybrid

import (
	"context"
	"math"
)

const (
	setGuards = 2
	// maxJumpsAtOnce is how often the state may jump at one instant, unless
	// Settings.MaxJumps says otherwise.
	maxJumpsAtOnce = 10_000
)

// setRule decides between flowing and jumping.
type setRule struct {
	*Sets
	tolerance float64
	// slack is how far outside the flow set rounding has left the state. The
	// set counts as that much larger until the state is well inside again.
	slack float64
}

func (s *setRule) guards(dst []float64, t float64, y []float64) {
	dst[0], dst[1] = 1, 1
	if s.Flow != nil {
		depth := s.Flow(t, y)
		if depth > 1000*s.slack {
			s.slack = 0
		}
		dst[0] = invariant(depth + s.slack)
	}
	if s.Priority == JumpFirst {
		dst[1] = -s.Jump(t, y)
	}
}

// jumpFromSet jumps for as long as the sets demand it. Leaving says that the
// state has just flowed out of the flow set.
func (f *flowRun) jumpFromSet(ctx context.Context, leaving bool) error {
	s := f.sets
	for jumps := 0; f.status == Done; jumps++ {
		depth := math.Inf(1)
		if s.Flow != nil {
			depth = s.Flow(f.now.T, f.now.Y)
		}
		canFlow := !leaving && depth >= -s.tolerance
		reach := s.Jump(f.now.T, f.now.Y)
		canJump := reach >= 0 || !canFlow && reach >= -s.tolerance
		switch {
		case canFlow && (!canJump || s.Priority == FlowFirst):
			if -depth > s.slack || jumps > 0 {
				s.slack, f.changed = max(0, -depth), true
			}
			if jumps == 0 {
				return nil
			}
			return f.watch(&f.zeno.sets, func() string { return "the jump set" })
		case !canJump:
			return f.fail(ErrBlocked, "", "make the jump set cover the boundary of the flow set")
		case jumps >= maxJumpsAtOnce && f.settings.MaxJumps <= 0:
			return &ZenoError{Name: "the jump set", T: f.now.T, Limit: f.now.T}
		case ctx.Err() != nil:
			return f.fail(ctx.Err(), "", "")
		}
		if err := f.jump(Firing{Kind: SetJump, Name: "jump"}, s.Reset); err != nil {
			return err
		}
		leaving = false
	}
	return nil
}

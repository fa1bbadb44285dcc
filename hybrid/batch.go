package hybrid

const (
	// batchSize is the number of bounded components above which switches may be batched.
	batchSize = 1000
	// batchAfter is how many arcs in a row must end at a switch before they are.
	batchAfter = 16
	// batchUntil is how many steps in a row must be free of switches to end it.
	batchUntil = 4
)

// batching decides when the switches of a step are taken together.
//
// Locating a switch costs a step, so many of them make a run quadratic in its
// size. In a batch no guard watches the bounds. The field sees the state clamped
// to the box, and a held component follows its rate once that turns inward. This
// field is continuous, with a kink at each switch, so the integrator's error
// control sizes the steps to the kinks. The modes are settled after each step.
type batching struct {
	allowed, on bool
	streak      int
}

// observe notes whether an arc ended at a switch.
func (b *batching) observe(cut bool) {
	if b.on {
		return
	}
	if b.streak++; !cut {
		b.streak = 0
	}
}

// settled notes how many switches were just made.
func (b *batching) settled(switches int) {
	if !b.on {
		if b.allowed && b.streak >= batchAfter {
			b.on, b.streak = true, 0
		}
		return
	}
	if b.streak++; switches > 0 {
		b.streak = 0
	}
	if b.streak >= batchUntil {
		b.on, b.streak = false, 0
	}
}

package linsolve

import (
	"math"
	"math/bits"
)

const (
	// maxTape is the largest order whose rows fit in one word of bits.
	maxTape = 64
	// maxMultiplier is the largest entry of L that an LU without row swaps may have.
	maxMultiplier = 100
)

// A tape lists the operations of the LU of a small sparse matrix, with pivots
// on the diagonal in Markowitz's order. Replaying it takes no index arithmetic
// and few branches. Its positions are those of a dense row-major array.
type tape struct {
	steps             []tapeStep
	updates           []tapeOp // a[dst] −= a[entry]·a[src]
	forward, backward []tapeOp // x[dst] −= a[entry]·x[src]
}

type tapeOp struct{ dst, entry, src uint16 }

// A tapeStep is one pivot, and where its operations end in forward and updates.
type tapeStep struct{ pivot, forward, updates int32 }

// members yields the set bits.
func members(set uint64) func(yield func(int) bool) {
	return func(yield func(int) bool) {
		for set != 0 && yield(bits.TrailingZeros64(set)) {
			set &= set - 1
		}
	}
}

func newTape(p pencil) *tape {
	n := p.dim()
	var rows, cols [maxTape]uint64
	for i, j := range p.entries {
		rows[i] |= 1 << j
		cols[j] |= 1 << i
	}
	t := &tape{steps: make([]tapeStep, n)}
	var below, right, updates int
	left := uint64(math.MaxUint64) >> (maxTape - n)
	for s := range t.steps {
		k, least := 0, math.MaxInt
		for i := range members(left) {
			others := left &^ (1 << i)
			if fill := bits.OnesCount64(rows[i]&others) * bits.OnesCount64(cols[i]&others); fill < least {
				k, least = i, fill
			}
		}
		left &^= 1 << k
		for i := range members(cols[k] & left) {
			rows[i] |= rows[k] & left
			below++
		}
		for j := range members(rows[k] & left) {
			cols[j] |= cols[k] & left
			right++
		}
		updates += least
		t.steps[s] = tapeStep{int32(k), int32(below), int32(updates)}
	}
	ops := make([]tapeOp, below+right+updates)
	t.forward, t.backward, t.updates = ops[:0:below], ops[below:below:below+right], ops[below+right:][:0]
	t.record(rows[:n], cols[:n])
	return t
}

// record lists the operations, given the filled pattern.
func (t *tape) record(rows, cols []uint64) {
	n := len(rows)
	op := func(dst, entry, src int) tapeOp { return tapeOp{uint16(dst), uint16(entry), uint16(src)} }
	var done uint64
	for _, s := range t.steps {
		k := int(s.pivot)
		done |= 1 << k
		for i := range members(cols[k] &^ done) {
			t.forward = append(t.forward, op(i, i*n+k, k))
			for j := range members(rows[k] &^ done) {
				t.updates = append(t.updates, op(i*n+j, i*n+k, k*n+j))
			}
		}
	}
	for s := n - 1; s >= 0; s-- {
		k := int(t.steps[s].pivot)
		done &^= 1 << k
		for i := range members(cols[k] & done) {
			t.backward = append(t.backward, op(i, i*n+k, k))
		}
	}
}

// tapeLU replays a tape, and pivots densely where the diagonal proves too weak.
type tapeLU[T scalar] struct {
	*tape
	dense   *denseLU[T]
	pivoted bool
}

func (t *tapeLU[T]) factor(shift T) error {
	assemble(t.dense.a, t.dense.pencil, shift, 0, len(t.steps), 1)
	if t.pivoted = !t.replay(); t.pivoted {
		return t.dense.factor(shift)
	}
	return nil
}

func (t *tapeLU[T]) replay() bool {
	a, diagonal := t.dense.a, len(t.steps)+1
	var last tapeStep
	for _, s := range t.steps {
		inverse, ok := invert(a[int(s.pivot)*diagonal])
		if !ok {
			return false
		}
		a[int(s.pivot)*diagonal] = inverse
		for _, op := range t.forward[last.forward:s.forward] {
			l := a[op.entry] * inverse
			if magnitude(l) > maxMultiplier {
				return false
			}
			a[op.entry] = l
		}
		for _, op := range t.updates[last.updates:s.updates] {
			a[op.dst] -= a[op.entry] * a[op.src]
		}
		last = s
	}
	// With U scaled to a unit diagonal, both sweeps of a solve are flat loops.
	for _, op := range t.backward {
		a[op.entry] *= a[int(op.dst)*diagonal]
	}
	return true
}

func (t *tapeLU[T]) solve(x []T) error {
	if t.pivoted {
		return t.dense.solve(x)
	}
	a := t.dense.a
	for _, op := range t.forward {
		x[op.dst] -= a[op.entry] * x[op.src]
	}
	for i := range x {
		x[i] *= a[i*(len(x)+1)]
	}
	for _, op := range t.backward {
		x[op.dst] -= a[op.entry] * x[op.src]
	}
	return nil
}

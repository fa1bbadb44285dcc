package admm

import (
	"math"
	"math/bits"
)

var tune = struct{ minWin, div, limit, relax, boost, wmul, floor, at, own, norm float64 }{4, 4, 4, 0.5, 1, 20, 0.1, 0.5, 0, 0}

type criticalLaw struct{ *Model }

const estimates = 5

func (c criticalLaw) memory() int { return estimates * len(c.network.Agents) }

func window(n int) int { return max(int(tune.minWin), 1<<bits.Len(uint(n))/2/int(tune.div)) }

func (c criticalLaw) adapt(lo, hi int, _ *workspace) {
	if c.iteration%window(c.iteration) != 0 {
		return
	}
	old, next := &c.old, &c.next
	for i := lo; i < hi; i++ {
		e := old.Memory[i*estimates:][:estimates]
		from, to := c.slots.of(i)
		total := sum(next.Gains[from:to])
		h := e[2] / e[3]
		if tune.norm == 1 {
			h = math.Sqrt(e[4] / e[3])
		}
		s2 := min(e[0]/e[1], 0.5)
		target := tune.boost * h / (2 * math.Sqrt(s2*(1-s2)))
		if target >= 0 {
			total *= min(max(math.Pow(target/total, tune.relax), 1/tune.limit), tune.limit)
		}
		norm := 0.0
		for ij := from; ij < to; ij++ {
			j := int(c.slots.neighbor[ij])
			row := 0.0
			for jk, end := c.slots.of(j); jk < end; jk++ {
				row += c.coupling.size(jk)
			}
			next.Gains[ij] = c.coupling.size(int(c.slots.mirror[ij]))/row + tune.floor/float64(to-from)
			norm += next.Gains[ij]
		}
		g := 0.0
		for ij := from; ij < to; ij++ {
			next.Gains[ij] *= total / norm
			g += c.coupling.size(ij) * c.coupling.size(ij) / next.Gains[ij]
		}
		next.W[i] = tune.wmul / g
	}
}

func (c criticalLaw) remember(lo, hi int, space *workspace) {
	old, next := &c.old, &c.next
	w := window(c.iteration)
	for i := lo; i < hi; i++ {
		e := next.Memory[i*estimates:][:estimates]
		from, to := c.slots.of(i)
		clear(e)
		if c.iteration%w != int(float64(w)*tune.at) {
			for _, j := range c.slots.neighbor[from:to] {
				for k, v := range old.Memory[int(j)*estimates:][:estimates] {
					e[k] += v / float64(to-from)
				}
			}
			continue
		}
		x0, x1 := old.X.Row(i), next.X.Row(i)
		clear(space.other)
		for ij := from; ij < to; ij++ {
			d := next.Gains[ij]
			for k, z := range next.Z.Row(ij) {
				space.other[k] += d * (x1[k] - z)
				e[1] += d * (x1[k] - z) * (x1[k] - z)
			}
		}
		e[0] = dot(space.other, space.other) / sum(next.Gains[from:to])
		f := c.network.Agents[i].Cost
		f.Gradient(space.gradient, x1)
		f.Gradient(space.other, x0)
		for k := range x1 {
			e[2] += (space.gradient[k] - space.other[k]) * (x1[k] - x0[k])
		}
		e[3] = squaredDistance(x1, x0)
		e[4] = squaredDistance(space.gradient, space.other)
	}
}

package ivp

import (
	"math"

	"github.com/saddleflow/saddleflow/ode"
)

func robertson(dst []float64, _ float64, y []float64) {
	a, b, c := 0.04*y[0], 1e4*y[1]*y[2], 3e7*y[1]*y[1]
	dst[0], dst[1], dst[2] = b-a, a-b-c, c
}

func robertsonJacobian(dst *ode.Matrix, _ float64, y []float64) {
	dst.Add(0, 0, -0.04)
	dst.Add(0, 1, 1e4*y[2])
	dst.Add(0, 2, 1e4*y[1])
	dst.Add(1, 0, 0.04)
	dst.Add(1, 1, -1e4*y[2]-6e7*y[1])
	dst.Add(1, 2, -1e4*y[1])
	dst.Add(2, 1, 6e7*y[1])
}

func vanDerPol(dst []float64, _ float64, y []float64) {
	dst[0], dst[1] = y[1], ((1-y[0]*y[0])*y[1]-y[0])*1e6
}

func vanDerPolJacobian(dst *ode.Matrix, _ float64, y []float64) {
	dst.Add(0, 1, 1)
	dst.Add(1, 0, (-2*y[0]*y[1]-1)*1e6)
	dst.Add(1, 1, (1-y[0]*y[0])*1e6)
}

func hires(dst []float64, _ float64, y []float64) {
	_, _ = y[7], dst[7]
	dst[0] = -1.71*y[0] + 0.43*y[1] + 8.32*y[2] + 0.0007
	dst[1] = 1.71*y[0] - 8.75*y[1]
	dst[2] = -10.03*y[2] + 0.43*y[3] + 0.035*y[4]
	dst[3] = 8.32*y[1] + 1.71*y[2] - 1.12*y[3]
	dst[4] = -1.745*y[4] + 0.43*y[5] + 0.43*y[6]
	dst[5] = -280*y[5]*y[7] + 0.69*y[3] + 1.71*y[4] - 0.43*y[5] + 0.69*y[6]
	dst[6] = 280*y[5]*y[7] - 1.81*y[6]
	dst[7] = -280*y[5]*y[7] + 1.81*y[6]
}

type entry struct {
	row, col int
	value    float64
}

var hiresLinear = []entry{
	{0, 0, -1.71}, {0, 1, 0.43}, {0, 2, 8.32},
	{1, 0, 1.71}, {1, 1, -8.75},
	{2, 2, -10.03}, {2, 3, 0.43}, {2, 4, 0.035},
	{3, 1, 8.32}, {3, 2, 1.71}, {3, 3, -1.12},
	{4, 4, -1.745}, {4, 5, 0.43}, {4, 6, 0.43},
	{5, 3, 0.69}, {5, 4, 1.71}, {5, 5, -0.43}, {5, 6, 0.69},
	{6, 6, -1.81},
	{7, 6, 1.81},
}

func hiresJacobian(dst *ode.Matrix, _ float64, y []float64) {
	for _, e := range hiresLinear {
		dst.Add(e.row, e.col, e.value)
	}
	for k, rate := range [...]float64{-280, 280, -280} {
		dst.Add(5+k, 5, rate*y[7])
		dst.Add(5+k, 7, rate*y[5])
	}
}

func pollution(dst []float64, _ float64, y []float64) {
	_, _ = y[19], dst[19]
	r1 := 0.35 * y[0]
	r2 := 26.6 * y[1] * y[3]
	r3 := 12300 * y[4] * y[1]
	r4 := 8.6e-4 * y[6]
	r5 := 8.2e-4 * y[6]
	r6 := 15000 * y[6] * y[5]
	r7 := 1.3e-4 * y[8]
	r8 := 24000 * y[8] * y[5]
	r9 := 16500 * y[10] * y[1]
	r10 := 9000 * y[10] * y[0]
	r11 := 0.022 * y[12]
	r12 := 12000 * y[9] * y[1]
	r13 := 1.88 * y[13]
	r14 := 16300 * y[0] * y[5]
	r15 := 4.8e6 * y[2]
	r16 := 3.5e-4 * y[3]
	r17 := 0.0175 * y[3]
	r18 := 1e8 * y[15]
	r19 := 4.44e11 * y[15]
	r20 := 1240 * y[16] * y[5]
	r21 := 2.1 * y[18]
	r22 := 5.78 * y[18]
	r23 := 0.0474 * y[0] * y[3]
	r24 := 1780 * y[18] * y[0]
	r25 := 3.12 * y[19]
	dst[0] = -r1 - r10 - r14 - r23 - r24 + r2 + r3 + r9 + r11 + r12 + r22 + r25
	dst[1] = -r2 - r3 - r9 - r12 + r1 + r21
	dst[2] = -r15 + r1 + r17 + r19 + r22
	dst[3] = -r2 - r16 - r17 - r23 + r15
	dst[4] = -r3 + 2*r4 + r6 + r7 + r13 + r20
	dst[5] = -r6 - r8 - r14 - r20 + r3 + 2*r18
	dst[6] = -r4 - r5 - r6 + r13
	dst[7] = r4 + r5 + r6 + r7
	dst[8] = -r7 - r8
	dst[9] = -r12 + r7 + r9
	dst[10] = -r9 - r10 + r8 + r11
	dst[11] = r9
	dst[12] = -r11 + r10
	dst[13] = -r13 + r12
	dst[14] = r14
	dst[15] = -r18 - r19 + r16
	dst[16] = -r20
	dst[17] = r20
	dst[18] = -r21 - r22 - r24 + r23 + r25
	dst[19] = -r25 + r24
}

// reactions lists the terms of pollution: the rate constant, the one or two
// reactants (-1 for none), and what becomes of each species.
var reactions = []struct {
	rate   float64
	a, b   int
	yields []yield
}{
	{0.35, 0, -1, []yield{{0, -1}, {1, 1}, {2, 1}}},
	{26.6, 1, 3, []yield{{0, 1}, {1, -1}, {3, -1}}},
	{12300, 4, 1, []yield{{0, 1}, {1, -1}, {4, -1}, {5, 1}}},
	{8.6e-4, 6, -1, []yield{{4, 2}, {6, -1}, {7, 1}}},
	{8.2e-4, 6, -1, []yield{{6, -1}, {7, 1}}},
	{15000, 6, 5, []yield{{4, 1}, {5, -1}, {6, -1}, {7, 1}}},
	{1.3e-4, 8, -1, []yield{{4, 1}, {7, 1}, {8, -1}, {9, 1}}},
	{24000, 8, 5, []yield{{5, -1}, {8, -1}, {10, 1}}},
	{16500, 10, 1, []yield{{0, 1}, {1, -1}, {9, 1}, {10, -1}, {11, 1}}},
	{9000, 10, 0, []yield{{0, -1}, {10, -1}, {12, 1}}},
	{0.022, 12, -1, []yield{{0, 1}, {10, 1}, {12, -1}}},
	{12000, 9, 1, []yield{{0, 1}, {1, -1}, {9, -1}, {13, 1}}},
	{1.88, 13, -1, []yield{{4, 1}, {6, 1}, {13, -1}}},
	{16300, 0, 5, []yield{{0, -1}, {5, -1}, {14, 1}}},
	{4.8e6, 2, -1, []yield{{2, -1}, {3, 1}}},
	{3.5e-4, 3, -1, []yield{{3, -1}, {15, 1}}},
	{0.0175, 3, -1, []yield{{2, 1}, {3, -1}}},
	{1e8, 15, -1, []yield{{5, 2}, {15, -1}}},
	{4.44e11, 15, -1, []yield{{2, 1}, {15, -1}}},
	{1240, 16, 5, []yield{{4, 1}, {5, -1}, {16, -1}, {17, 1}}},
	{2.1, 18, -1, []yield{{1, 1}, {18, -1}}},
	{5.78, 18, -1, []yield{{0, 1}, {2, 1}, {18, -1}}},
	{0.0474, 0, 3, []yield{{0, -1}, {3, -1}, {18, 1}}},
	{1780, 18, 0, []yield{{0, -1}, {18, -1}, {19, 1}}},
	{3.12, 19, -1, []yield{{0, 1}, {18, 1}, {19, -1}}},
}

type yield struct {
	species int
	amount  float64
}

func pollutionJacobian(dst *ode.Matrix, _ float64, y []float64) {
	for _, r := range reactions {
		for _, p := range r.yields {
			if r.b < 0 {
				dst.Add(p.species, r.a, p.amount*r.rate)
				continue
			}
			dst.Add(p.species, r.a, p.amount*r.rate*y[r.b])
			dst.Add(p.species, r.b, p.amount*r.rate*y[r.a])
		}
	}
}

func brusselatorStart(n int) []float64 {
	y := make([]float64, n)
	for i := 0; i < n; i += 2 {
		y[i], y[i+1] = 1+0.5*math.Sin(2*math.Pi*float64(i/2+1)/float64(n/2+1)), 3
	}
	return y
}

func diffusion(n int) float64 { return float64((n/2+1)*(n/2+1)) / 50 }

func brusselator(dst []float64, _ float64, y []float64) {
	c, uLeft, vLeft := diffusion(len(y)), 1.0, 3.0
	for i := 0; i < len(y); i += 2 {
		u, v, uRight, vRight := y[i], y[i+1], 1.0, 3.0
		if i+3 < len(y) {
			uRight, vRight = y[i+2], y[i+3]
		}
		dst[i] = 1 + u*u*v - 4*u + c*(uLeft-2*u+uRight)
		dst[i+1] = 3*u - u*u*v + c*(vLeft-2*v+vRight)
		uLeft, vLeft = u, v
	}
}

func brusselatorJacobian(dst *ode.Matrix, _ float64, y []float64) {
	c := diffusion(len(y))
	for i := 0; i < len(y); i += 2 {
		u, v := y[i], y[i+1]
		dst.Add(i, i, 2*u*v-4-2*c)
		dst.Add(i, i+1, u*u)
		dst.Add(i+1, i, 3-2*u*v)
		dst.Add(i+1, i+1, -u*u-2*c)
		if i > 0 {
			dst.Add(i, i-2, c)
			dst.Add(i+1, i-1, c)
			dst.Add(i-2, i, c)
			dst.Add(i-1, i+1, c)
		}
	}
}

package ivp

import "math"

func arenstorf(dst []float64, _ float64, y []float64) {
	const mu, mp = 0.012277471, 1 - 0.012277471
	y1, y2, y3, y4 := y[0], y[1], y[2], y[3]
	ra, rb := (y1+mu)*(y1+mu)+y2*y2, (y1-mp)*(y1-mp)+y2*y2
	da, db := ra*math.Sqrt(ra), rb*math.Sqrt(rb)
	dst[0], dst[1] = y3, y4
	dst[2] = y1 + 2*y4 - mp*(y1+mu)/da - mu*(y1-mp)/db
	dst[3] = y2 - 2*y3 - mp*y2/da - mu*y2/db
}

func pleiades(dst []float64, _ float64, state []float64) {
	x, y := (*[7]float64)(state), (*[7]float64)(state[7:])
	copy(dst[:14], state[14:])
	clear(dst[14:])
	ax, ay := (*[7]float64)(dst[14:]), (*[7]float64)(dst[21:])
	for i := range 7 {
		for j := range i {
			dx, dy := x[j]-x[i], y[j]-y[i]
			r := dx*dx + dy*dy
			pull := 1 / (r * math.Sqrt(r))
			dx, dy = pull*dx, pull*dy
			ax[i], ay[i] = ax[i]+float64(j+1)*dx, ay[i]+float64(j+1)*dy
			ax[j], ay[j] = ax[j]-float64(i+1)*dx, ay[j]-float64(i+1)*dy
		}
	}
}

func rigid(dst []float64, _ float64, y []float64) {
	dst[0], dst[1], dst[2] = y[1]*y[2], -y[0]*y[2], -0.51*y[0]*y[1]
}

func lorenz(dst []float64, _ float64, y []float64) {
	dst[0], dst[1], dst[2] = 10*(y[1]-y[0]), y[0]*(28-y[2])-y[1], y[0]*y[1]-8./3*y[2]
}

package ode

// The steps of the explicit methods, unrolled for small systems. There the time
// goes in the chain from one call of F to the next, so each stage adds its
// newest term last. Tests compare them with stepLong. A [Batch] does the same
// arithmetic in the same order.

// mul is a product that no processor fuses with a sum.
func mul(a, b float64) float64 { return float64(a * b) }

func rk45Small(m *explicit, h, tEnd float64) float64 {
	n := min(len(m.y), smallSystem)
	y, yNew, fy := m.y[:n], m.yNew[:n], m.fy[:n]
	k, z := &m.small, &m.smallStage
	a, c := &rk45A, &rk45C
	for i := range n {
		k[0][i] = fy[i]
		z[i] = y[i] + mul(h, a[1][0]*fy[i])
	}
	m.f(k[1][:n], m.t+mul(h, c[1]), z[:n])
	for i := range n {
		z[i] = y[i] + mul(h, mul(a[2][0], k[0][i])) + mul(h*a[2][1], k[1][i])
	}
	m.f(k[2][:n], m.t+mul(h, c[2]), z[:n])
	for i := range n {
		z[i] = y[i] + mul(h, mul(a[3][0], k[0][i])+mul(a[3][1], k[1][i])) + mul(h*a[3][2], k[2][i])
	}
	m.f(k[3][:n], m.t+mul(h, c[3]), z[:n])
	for i := range n {
		z[i] = y[i] + mul(h, mul(a[4][0], k[0][i])+mul(a[4][1], k[1][i])+mul(a[4][2], k[2][i])) + mul(h*a[4][3], k[3][i])
	}
	m.f(k[4][:n], m.t+mul(h, c[4]), z[:n])
	for i := range n {
		z[i] = y[i] + mul(h, mul(a[5][0], k[0][i])+mul(a[5][1], k[1][i])+mul(a[5][2], k[2][i])+mul(a[5][3], k[3][i])) + mul(h*a[5][4], k[4][i])
	}
	m.f(k[5][:n], tEnd, z[:n])
	for i := range n {
		yNew[i] = y[i] + mul(h, mul(a[6][0], k[0][i])+mul(a[6][2], k[2][i])+mul(a[6][3], k[3][i])+mul(a[6][4], k[4][i])+mul(a[6][5], k[5][i]))
	}
	m.f(m.fNew[:n], tEnd, yNew)
	e := &rk45E
	for i, f := range m.fNew[:n] {
		k[6][i] = f
		m.smallError[0][i] = mul(e[0], k[0][i]) + mul(e[2], k[2][i]) + mul(e[3], k[3][i]) + mul(e[4], k[4][i]) +
			mul(e[5], k[5][i]) + mul(e[6], f)
	}
	return rk45SmallError(m, h, tEnd)
}

func rk45SmallError(m *explicit, h, _ float64) float64 {
	m.stats.Evals += 6
	var sum float64
	for i, y := range m.yNew[:min(len(m.y), smallSystem)] {
		// The last term turns an infinite state into NaN.
		v := (h/m.errorScale(i, m.y[i], y) + 0*y) * m.smallError[0][i]
		sum += mul(v, v)
	}
	return sum * m.invN
}

func dop853Small(m *explicit, h, tEnd float64) float64 {
	n := min(len(m.y), smallSystem)
	y, yNew, fy := m.y[:n], m.yNew[:n], m.fy[:n]
	k, z := &m.small, &m.smallStage
	a, c := &dop853A, &dop853C
	for i := range n {
		k[0][i] = fy[i]
		z[i] = y[i] + mul(h, a[1][0]*fy[i])
	}
	m.f(k[1][:n], m.t+mul(h, c[1]), z[:n])
	for i := range n {
		z[i] = y[i] + mul(h, mul(a[2][0], k[0][i])) + mul(h*a[2][1], k[1][i])
	}
	m.f(k[2][:n], m.t+mul(h, c[2]), z[:n])
	for i := range n {
		z[i] = y[i] + mul(h, mul(a[3][0], k[0][i])) + mul(h*a[3][2], k[2][i])
	}
	m.f(k[3][:n], m.t+mul(h, c[3]), z[:n])
	for i := range n {
		z[i] = y[i] + mul(h, mul(a[4][0], k[0][i])+mul(a[4][2], k[2][i])) + mul(h*a[4][3], k[3][i])
	}
	m.f(k[4][:n], m.t+mul(h, c[4]), z[:n])
	for i := range n {
		z[i] = y[i] + mul(h, mul(a[5][0], k[0][i])+mul(a[5][3], k[3][i])) + mul(h*a[5][4], k[4][i])
	}
	m.f(k[5][:n], m.t+mul(h, c[5]), z[:n])
	for i := range n {
		z[i] = y[i] + mul(h, mul(a[6][0], k[0][i])+mul(a[6][3], k[3][i])+mul(a[6][4], k[4][i])) + mul(h*a[6][5], k[5][i])
	}
	m.f(k[6][:n], m.t+mul(h, c[6]), z[:n])
	for i := range n {
		z[i] = y[i] + mul(h, mul(a[7][0], k[0][i])+mul(a[7][3], k[3][i])+mul(a[7][4], k[4][i])+mul(a[7][5], k[5][i])) + mul(h*a[7][6], k[6][i])
	}
	m.f(k[7][:n], m.t+mul(h, c[7]), z[:n])
	for i := range n {
		z[i] = y[i] + mul(h, mul(a[8][0], k[0][i])+mul(a[8][3], k[3][i])+mul(a[8][4], k[4][i])+mul(a[8][5], k[5][i])+mul(a[8][6], k[6][i])) + mul(h*a[8][7], k[7][i])
	}
	m.f(k[8][:n], m.t+mul(h, c[8]), z[:n])
	for i := range n {
		z[i] = y[i] + mul(h, mul(a[9][0], k[0][i])+mul(a[9][3], k[3][i])+mul(a[9][4], k[4][i])+mul(a[9][5], k[5][i])+
			mul(a[9][6], k[6][i])+mul(a[9][7], k[7][i])) + mul(h*a[9][8], k[8][i])
	}
	m.f(k[9][:n], m.t+mul(h, c[9]), z[:n])
	for i := range n {
		z[i] = y[i] + mul(h, mul(a[10][0], k[0][i])+mul(a[10][3], k[3][i])+mul(a[10][4], k[4][i])+mul(a[10][5], k[5][i])+
			mul(a[10][6], k[6][i])+mul(a[10][7], k[7][i])+mul(a[10][8], k[8][i])) + mul(h*a[10][9], k[9][i])
	}
	m.f(k[10][:n], m.t+mul(h, c[10]), z[:n])
	for i := range n {
		z[i] = y[i] + mul(h, mul(a[11][0], k[0][i])+mul(a[11][3], k[3][i])+mul(a[11][4], k[4][i])+mul(a[11][5], k[5][i])+
			mul(a[11][6], k[6][i])+mul(a[11][7], k[7][i])+mul(a[11][8], k[8][i])+mul(a[11][9], k[9][i])) + mul(h*a[11][10], k[10][i])
	}
	m.f(k[11][:n], tEnd, z[:n])
	for i := range n {
		yNew[i] = y[i] + mul(h, mul(a[12][0], k[0][i])+mul(a[12][5], k[5][i])+mul(a[12][6], k[6][i])+mul(a[12][7], k[7][i])+
			mul(a[12][8], k[8][i])+mul(a[12][9], k[9][i])+mul(a[12][10], k[10][i])+mul(a[12][11], k[11][i]))
	}
	e5, e3 := &dop853E5, &dop853E3
	for i := range n {
		m.smallError[0][i] = mul(e5[0], k[0][i]) + mul(e5[5], k[5][i]) + mul(e5[6], k[6][i]) + mul(e5[7], k[7][i]) +
			mul(e5[8], k[8][i]) + mul(e5[9], k[9][i]) + mul(e5[10], k[10][i]) + mul(e5[11], k[11][i])
		m.smallError[1][i] = mul(e3[0], k[0][i]) + mul(e3[5], k[5][i]) + mul(e3[6], k[6][i]) + mul(e3[7], k[7][i]) +
			mul(e3[8], k[8][i]) + mul(e3[9], k[9][i]) + mul(e3[10], k[10][i]) + mul(e3[11], k[11][i])
	}
	return dop853SmallError(m, h, tEnd)
}

func dop853SmallError(m *explicit, h, tEnd float64) float64 {
	m.stats.Evals += 11
	n := min(len(m.y), smallSystem)
	y, yNew, fNew, k, z := m.y[:n], m.yNew[:n], m.fNew[:n], &m.small, &m.smallStage
	var sum5, sum3 float64
	for i := range n {
		w := 1/m.errorScale(i, y[i], yNew[i]) + 0*yNew[i]
		v5, v3 := w*m.smallError[0][i], w*m.smallError[1][i]
		sum5, sum3 = sum5+mul(v5, v5), sum3+mul(v3, v3)
	}
	errSq := dop853Norm(m, h, sum5, sum3)
	if !(errSq <= 1) && !m.fixed {
		return errSq
	}
	if m.stats.Evals++; !m.lane.used {
		m.f(fNew, tEnd, yNew)
	}
	var df, dy float64
	for i := range n {
		k[12][i] = fNew[i]
		df += mul(fNew[i]-k[11][i], fNew[i]-k[11][i])
		dy += mul(yNew[i]-z[i], yNew[i]-z[i])
	}
	return dop853End(m, errSq, df, dy)
}

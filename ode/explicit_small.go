package ode

// The steps of the explicit methods, unrolled for small systems. There the time
// goes in the chain from one call of F to the next, so each stage adds its
// newest term last. Tests compare them with stepLong.

func rk45Small(m *explicit, h, tEnd float64) float64 {
	n := min(len(m.y), smallSystem)
	y, yNew, fy, fNew := m.y[:n], m.yNew[:n], m.fy[:n], m.fNew[:n]
	k, z := &m.small, &m.smallStage
	a, c := &rk45A, &rk45C
	for i := range n {
		k[0][i] = fy[i]
		z[i] = y[i] + h*a[1][0]*fy[i]
	}
	m.f(k[1][:n], m.t+c[1]*h, z[:n])
	for i := range n {
		z[i] = y[i] + h*a[2][0]*k[0][i] + h*a[2][1]*k[1][i]
	}
	m.f(k[2][:n], m.t+c[2]*h, z[:n])
	for i := range n {
		z[i] = y[i] + h*(a[3][0]*k[0][i]+a[3][1]*k[1][i]) + h*a[3][2]*k[2][i]
	}
	m.f(k[3][:n], m.t+c[3]*h, z[:n])
	for i := range n {
		z[i] = y[i] + h*(a[4][0]*k[0][i]+a[4][1]*k[1][i]+a[4][2]*k[2][i]) + h*a[4][3]*k[3][i]
	}
	m.f(k[4][:n], m.t+c[4]*h, z[:n])
	for i := range n {
		z[i] = y[i] + h*(a[5][0]*k[0][i]+a[5][1]*k[1][i]+a[5][2]*k[2][i]+a[5][3]*k[3][i]) + h*a[5][4]*k[4][i]
	}
	m.f(k[5][:n], tEnd, z[:n])
	for i := range n {
		yNew[i] = y[i] + (h*(a[6][0]*k[0][i]+a[6][2]*k[2][i]+a[6][3]*k[3][i]+a[6][4]*k[4][i]) + h*a[6][5]*k[5][i])
	}
	m.f(fNew, tEnd, yNew)
	m.stats.Evals += 6

	var sum float64
	e := &rk45E
	for i := range n {
		k[6][i] = fNew[i]
		// The last term turns an infinite state into NaN.
		w := h/m.errorScale(i, y[i], yNew[i]) + 0*yNew[i]
		v := w * (e[0]*k[0][i] + e[2]*k[2][i] + e[3]*k[3][i] + e[4]*k[4][i] + e[5]*k[5][i] + e[6]*fNew[i])
		sum += v * v
	}
	return sum * m.invN
}

func dop853Small(m *explicit, h, tEnd float64) float64 {
	n := min(len(m.y), smallSystem)
	y, yNew, fy, fNew := m.y[:n], m.yNew[:n], m.fy[:n], m.fNew[:n]
	k, z := &m.small, &m.smallStage
	a, c := &dop853A, &dop853C
	for i := range n {
		k[0][i] = fy[i]
		z[i] = y[i] + h*a[1][0]*fy[i]
	}
	m.f(k[1][:n], m.t+c[1]*h, z[:n])
	for i := range n {
		z[i] = y[i] + h*a[2][0]*k[0][i] + h*a[2][1]*k[1][i]
	}
	m.f(k[2][:n], m.t+c[2]*h, z[:n])
	for i := range n {
		z[i] = y[i] + h*a[3][0]*k[0][i] + h*a[3][2]*k[2][i]
	}
	m.f(k[3][:n], m.t+c[3]*h, z[:n])
	for i := range n {
		z[i] = y[i] + h*(a[4][0]*k[0][i]+a[4][2]*k[2][i]) + h*a[4][3]*k[3][i]
	}
	m.f(k[4][:n], m.t+c[4]*h, z[:n])
	for i := range n {
		z[i] = y[i] + h*(a[5][0]*k[0][i]+a[5][3]*k[3][i]) + h*a[5][4]*k[4][i]
	}
	m.f(k[5][:n], m.t+c[5]*h, z[:n])
	for i := range n {
		z[i] = y[i] + h*(a[6][0]*k[0][i]+a[6][3]*k[3][i]+a[6][4]*k[4][i]) + h*a[6][5]*k[5][i]
	}
	m.f(k[6][:n], m.t+c[6]*h, z[:n])
	for i := range n {
		z[i] = y[i] + h*(a[7][0]*k[0][i]+a[7][3]*k[3][i]+a[7][4]*k[4][i]+a[7][5]*k[5][i]) + h*a[7][6]*k[6][i]
	}
	m.f(k[7][:n], m.t+c[7]*h, z[:n])
	for i := range n {
		z[i] = y[i] + h*(a[8][0]*k[0][i]+a[8][3]*k[3][i]+a[8][4]*k[4][i]+a[8][5]*k[5][i]+a[8][6]*k[6][i]) + h*a[8][7]*k[7][i]
	}
	m.f(k[8][:n], m.t+c[8]*h, z[:n])
	for i := range n {
		z[i] = y[i] + h*(a[9][0]*k[0][i]+a[9][3]*k[3][i]+a[9][4]*k[4][i]+a[9][5]*k[5][i]+a[9][6]*k[6][i]+
			a[9][7]*k[7][i]) + h*a[9][8]*k[8][i]
	}
	m.f(k[9][:n], m.t+c[9]*h, z[:n])
	for i := range n {
		z[i] = y[i] + h*(a[10][0]*k[0][i]+a[10][3]*k[3][i]+a[10][4]*k[4][i]+a[10][5]*k[5][i]+a[10][6]*k[6][i]+
			a[10][7]*k[7][i]+a[10][8]*k[8][i]) + h*a[10][9]*k[9][i]
	}
	m.f(k[10][:n], m.t+c[10]*h, z[:n])
	for i := range n {
		z[i] = y[i] + h*(a[11][0]*k[0][i]+a[11][3]*k[3][i]+a[11][4]*k[4][i]+a[11][5]*k[5][i]+a[11][6]*k[6][i]+
			a[11][7]*k[7][i]+a[11][8]*k[8][i]+a[11][9]*k[9][i]) + h*a[11][10]*k[10][i]
	}
	m.f(k[11][:n], tEnd, z[:n])
	for i := range n {
		yNew[i] = y[i] + h*(a[12][0]*k[0][i]+a[12][5]*k[5][i]+a[12][6]*k[6][i]+a[12][7]*k[7][i]+a[12][8]*k[8][i]+
			a[12][9]*k[9][i]+a[12][10]*k[10][i]+a[12][11]*k[11][i])
	}
	m.stats.Evals += 11

	var sum5, sum3 float64
	e5, e3 := &dop853E5, &dop853E3
	for i := range n {
		w := 1/m.errorScale(i, y[i], yNew[i]) + 0*yNew[i]
		v5 := w * (e5[0]*k[0][i] + e5[5]*k[5][i] + e5[6]*k[6][i] + e5[7]*k[7][i] +
			e5[8]*k[8][i] + e5[9]*k[9][i] + e5[10]*k[10][i] + e5[11]*k[11][i])
		v3 := w * (e3[0]*k[0][i] + e3[5]*k[5][i] + e3[6]*k[6][i] + e3[7]*k[7][i] +
			e3[8]*k[8][i] + e3[9]*k[9][i] + e3[10]*k[10][i] + e3[11]*k[11][i])
		sum5 += v5 * v5
		sum3 += v3 * v3
	}
	errSq := dop853Norm(m, h, sum5, sum3)
	if !(errSq <= 1) && !m.fixed {
		return errSq
	}
	m.eval(fNew, tEnd, yNew)
	var df, dy float64
	for i := range n {
		k[12][i] = fNew[i]
		df += (fNew[i] - k[11][i]) * (fNew[i] - k[11][i])
		dy += (yNew[i] - z[i]) * (yNew[i] - z[i])
	}
	return dop853Stiffen(m, errSq, df, dy)
}

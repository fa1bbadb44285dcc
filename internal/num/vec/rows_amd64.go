//go:build !purego

package vec

// inFours returns how many of so many rows of length n the assembly takes.
func inFours(rows, n int) int {
	if !useAVX2 || n == 0 {
		return 0
	}
	return rows &^ 3
}

func rowProducts(dst, a, x []float64) {
	rows := inFours(len(dst), len(x))
	if rows > 0 {
		rowProductsAVX2(first(dst), first(a), first(x), rows, len(x))
	}
	rowProductsPlain(dst[rows:], a[rows*len(x):], x)
}

func addRows(sum, a, c []float64) {
	rows := inFours(len(c), len(sum))
	if rows > 0 {
		addRowsAVX2(first(sum), first(a), first(c), rows, len(sum))
	}
	addRowsPlain(sum, a[rows*len(sum):], c[rows:])
}

// rowProductsAndAdd returns how many rows of each matrix it has done.
func rowProductsAndAdd(dst, a, x, sum, earlier, c []float64) (rows int) {
	if rows = inFours(min(len(dst), len(c)), len(x)); rows > 0 {
		rowProductsAndAddAVX2(first(dst), first(a), first(x), first(sum), first(earlier), first(c), rows, len(x))
	}
	return rows
}

func setOuters(t *Tile, u [][TileColumns]float64, top int, v [][TileColumns]float64) {
	if useAVX2 {
		setOutersAVX2(t, &u[0][top], &v[0][0], len(v))
		return
	}
	setOutersPlain(t, u, top, v)
}

// setOutersAVX2 needs a positive depth.
//
//go:noescape
func setOutersAVX2(t *Tile, u, v *float64, depth int)

// These need rows to be a positive multiple of 4.

//go:noescape
func rowProductsAVX2(dst, a, x *float64, rows, n int)

//go:noescape
func addRowsAVX2(sum, a, c *float64, rows, n int)

//go:noescape
func rowProductsAndAddAVX2(dst, a, x, sum, earlier, c *float64, rows, n int)

//go:build !amd64 || purego

package vec

func rowProducts(dst, a, x []float64) { rowProductsPlain(dst, a, x) }

func addRows(sum, a, c []float64) { addRowsPlain(sum, a, c) }

func rowProductsAndAdd(_, _, _, _, _, _ []float64) (rows int) { return 0 }

func setOuters(t *Tile, u [][TileColumns]float64, top int, v [][TileColumns]float64) {
	setOutersPlain(t, u, top, v)
}

package vec

// The functions here take a matrix by rows, each as long as x or sum. They run on the calling goroutine.

// RowProducts sets each entry of dst to the product of that row of a with x.
func RowProducts(dst, a, x []float64) { rowProducts(dst, a[:len(dst)*len(x)], x) }

// AddRows adds c[i] times row i of a to sum, for each entry of c.
func AddRows(sum, a, c []float64) { addRows(sum, a[:len(c)*len(sum)], c) }

// RowProductsAndAdd does [RowProducts] on a and [AddRows] on earlier, with the same results. Where the earlier
// rows are still in the cache, adding them hides the wait for those of a. Neither dst nor sum may be another operand.
func RowProductsAndAdd(dst, a, x, sum, earlier, c []float64) {
	n := len(x)
	both := rowProductsAndAdd(dst, a[:len(dst)*n], x, sum[:n], earlier[:len(c)*n], c)
	if both < len(c) {
		AddRows(sum[:n], earlier[both*n:], c[both:])
	}
	if both < len(dst) {
		RowProducts(dst[both:], a[both*n:], x)
	}
}

func rowProductsPlain(dst, a, x []float64) {
	for i := range dst {
		dst[i] = Dot(x, a[i*len(x):])
	}
}

func addRowsPlain(sum, a, c []float64) {
	for i, factor := range c {
		Axpy(sum, factor, a[i*len(sum):])
	}
}

// Tile is a block of a matrix that fits in the processor's registers.
type Tile [TileRows][TileColumns]float64

// The shape of a [Tile].
const (
	TileRows    = 4
	TileColumns = 8
)

// SetOuters sets the tile to Σᵣ uᵣvᵣᵀ, with the entries of uᵣ from top on. v must not be empty.
func (t *Tile) SetOuters(u [][TileColumns]float64, top int, v [][TileColumns]float64) {
	_ = u[len(v)-1][top : top+TileRows] // the assembly checks no bounds
	setOuters(t, u, top, v)
}

func setOutersPlain(t *Tile, u [][TileColumns]float64, top int, v [][TileColumns]float64) {
	for i := range t {
		for j := 0; j < TileColumns; j += 4 {
			var a, b, c, d float64
			for r := range v {
				factor, row := u[r][top+i], v[r][j:][:4]
				a, b, c, d = a+factor*row[0], b+factor*row[1], c+factor*row[2], d+factor*row[3]
			}
			t[i][j], t[i][j+1], t[i][j+2], t[i][j+3] = a, b, c, d
		}
	}
}

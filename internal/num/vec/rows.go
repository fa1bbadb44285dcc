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

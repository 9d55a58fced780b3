package walk

// weights gives the chance of a flip by the number of clauses that it breaks: base to the power of minus that number.
type weights [64]float64

// fit chooses the base. Every other walk uses the paper's value for uniform formulas of this clause size; the rest use
// 2, which suits structured ones.
func (w *weights) fit(size float64, walks int) {
	base := 2.0
	if walks%2 == 1 {
		base = baseFor(size)
	}
	w[0] = 1
	for i := 1; i < len(w); i++ {
		w[i] = w[i-1] / base
	}
}

func baseFor(size float64) float64 {
	points := [...]struct{ size, base float64 }{{0, 2}, {3, 2.5}, {5, 3.7}, {7, 7.4}}
	for i, high := range points[1:] {
		if low := points[i]; size < high.size {
			return low.base + (high.base-low.base)*(size-low.size)/(high.size-low.size)
		}
	}
	return points[len(points)-1].base
}

func (w *weights) of(breaks uint32) float64 { return w[min(breaks, uint32(len(w)-1))] }

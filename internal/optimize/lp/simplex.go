package lp

import (
	"cmp"
	"math"
	"slices"

	"github.com/psat-solver/psat/internal/effort"
)

// A simplex is the dual simplex method with bounded variables, on a dense tableau. After bounds have changed its basis
// is still dual feasible, so a node of the search takes few pivots. Koberstein, "The Dual Simplex Method, Techniques for a
// Fast and Stable Implementation".
//
// Its variables are the problem's, and then the activity of each row. Rounding errors pile up, so nothing that it
// computes is trusted.
type simplex struct {
	variables []variable
	// tableau gives each basic variable as a linear function of the nonbasic ones, and reduced gives the objective so.
	tableau [][]float64
	reduced []float64
	// norms has one plus the squared length of each row of the tableau.
	norms           []float64
	basic, nonbasic []index
	objective       float64
	// stuck is the row that has shown that there is no solution.
	stuck      int
	pivots     int
	nonzero    []int32
	candidates []candidate
}

// An index names a variable of the simplex.
type index int32

type variable struct {
	value, lower, upper float64
	// column is its place among the nonbasic variables, or isBasic.
	column int
}

const isBasic = -1

// A candidate may enter the basis. slope is how fast it moves the leaving variable towards its bound.
type candidate struct {
	column       int
	ratio, slope float64
}

const (
	feasibilityTolerance = 1e-7
	pivotTolerance       = 1e-7
	zeroTolerance        = 1e-11
	// entriesPerTick is how many entries of a row one tick updates or reads.
	entriesPerTick = 8
)

// A Status is how a solve has ended.
type Status uint8

// The values of Status.
const (
	// Unfinished says that the budget has run out. The multipliers give a bound all the same.
	Unfinished Status = iota
	Optimal
	// CutOff says that the objective has passed the cutoff.
	CutOff
	Infeasible
)

// setBounds keeps the basis dual feasible: a nonbasic variable goes to the bound that its reduced cost favours.
func (s *simplex) setBounds(x index, lower, upper float64, meter *effort.Meter) {
	v := &s.variables[x]
	v.lower, v.upper = lower, upper
	if v.column == isBasic {
		return
	}
	target := lower
	if s.reduced[v.column] < 0 {
		target = upper
	}
	s.move(v.column, target, meter)
}

// move sets a nonbasic variable.
func (s *simplex) move(column int, target float64, meter *effort.Meter) {
	v := &s.variables[s.nonbasic[column]]
	step := target - v.value
	if step == 0 {
		return
	}
	v.value = target
	s.objective += s.reduced[column] * step
	for i, row := range s.tableau {
		s.variables[s.basic[i]].value += row[column] * step
	}
	meter.Visit(1 + len(s.tableau)/4)
}

func (s *simplex) solve(cutoff float64, meter *effort.Meter) Status {
	for !meter.Exhausted() {
		if s.objective > cutoff {
			return CutOff
		}
		row, found := s.leaving()
		meter.Visit(1 + len(s.tableau)/4)
		if !found {
			return Optimal
		}
		column, found := s.entering(row, meter)
		if !found {
			s.stuck = row
			return Infeasible
		}
		v := &s.variables[s.basic[row]]
		target := min(max(v.value, v.lower), v.upper)
		s.move(column, s.variables[s.nonbasic[column]].value+(target-v.value)/s.tableau[row][column], meter)
		v.value = target
		s.pivot(row, column, meter)
	}
	return Unfinished
}

// violation is positive if the variable must rise, and negative if it must fall.
func (v *variable) violation() float64 { return min(max(v.value, v.lower), v.upper) - v.value }

// leaving chooses the steepest edge.
func (s *simplex) leaving() (row int, found bool) {
	best := 0.0
	for i, x := range s.basic {
		v := &s.variables[x]
		if v.value >= v.lower-feasibilityTolerance && v.value <= v.upper+feasibilityTolerance {
			continue
		}
		if merit := v.violation() * v.violation() / s.norms[i]; merit > best {
			row, best = i, merit
		}
	}
	return row, best > 0
}

// entering is the bound-flipping ratio test. A candidate that cannot mend the row even at its other bound goes there,
// and leaves the rest to the next. Nothing moves if there is no candidate left in the end.
func (s *simplex) entering(row int, meter *effort.Meter) (column int, found bool) {
	const fewFlips = 16
	violation := s.variables[s.basic[row]].violation()
	direction := math.Copysign(1, violation)
	open := s.candidates[:0]
	for k, entry := range s.tableau[row] {
		if math.Abs(entry) < pivotTolerance {
			continue
		}
		v := &s.variables[s.nonbasic[k]]
		if rises := entry*direction > 0; rises && v.value < v.upper || !rises && v.value > v.lower {
			open = append(open, candidate{k, math.Abs(s.reduced[k] / entry), math.Abs(entry)})
		}
	}
	s.candidates = open
	meter.Visit(1 + len(s.reduced)/entriesPerTick + len(open))
	for left := math.Abs(violation); len(open) > 0; open = open[1:] {
		// Few candidates are passed as a rule, so they are sorted only once many have been.
		if passed := len(s.candidates) - len(open); passed < fewFlips {
			takeFirst(open)
			meter.Scan(2 * len(open))
		} else if passed == fewFlips {
			slices.SortFunc(open, func(a, b candidate) int { return cmp.Compare(a.ratio, b.ratio) })
			meter.Visit(4 * len(open))
		}
		v := &s.variables[s.nonbasic[open[0].column]]
		left -= open[0].slope * (v.upper - v.lower)
		if left < feasibilityTolerance {
			for _, passed := range s.candidates[:len(s.candidates)-len(open)] {
				v := &s.variables[s.nonbasic[passed.column]]
				s.move(passed.column, v.lower+v.upper-v.value, meter)
			}
			return open[0].column, true
		}
	}
	return 0, false
}

// takeFirst moves the candidate with the lowest ratio to the front. A large pivot is worth a slightly higher ratio.
func takeFirst(open []candidate) {
	const tie = 1e-10
	best := 0
	for i, c := range open {
		if lead := open[best].ratio - c.ratio; lead > tie || lead > -tie && c.slope > open[best].slope {
			best = i
		}
	}
	open[0], open[best] = open[best], open[0]
}

// pivot exchanges a basic and a nonbasic variable. It skips the zeros of both the row and the column.
func (s *simplex) pivot(row, column int, meter *effort.Meter) {
	s.pivots++
	source := s.tableau[row]
	inverse := 1 / source[column]
	source[column] = -1
	s.nonzero = s.nonzero[:0]
	norm := 1.0
	for k, entry := range source {
		if math.Abs(entry) < zeroTolerance {
			source[k] = 0
			continue
		}
		source[k] = -entry * inverse
		norm += source[k] * source[k]
		s.nonzero = append(s.nonzero, int32(k))
	}
	s.norms[row] = norm
	updated := 1
	for i, target := range s.tableau {
		if i != row && math.Abs(target[column]) >= zeroTolerance {
			s.norms[i] = max(1, s.norms[i]+s.substitute(target, row, column))
			updated++
		}
	}
	s.substitute(s.reduced, row, column)
	meter.Visit(len(s.tableau)/4 + (len(source)+updated*len(s.nonzero))/entriesPerTick)

	s.basic[row], s.nonbasic[column] = s.nonbasic[column], s.basic[row]
	s.variables[s.basic[row]].column = isBasic
	s.variables[s.nonbasic[column]].column = column
}

// substitute replaces the entering variable in a row, and returns the change in the row's squared length.
func (s *simplex) substitute(target []float64, row, column int) float64 {
	source := s.tableau[row]
	factor := target[column]
	target[column] = 0
	product := 0.0
	for _, k := range s.nonzero {
		product += target[k] * source[k]
		target[k] += factor * source[k]
	}
	return factor * (2*product + factor*(s.norms[row]-2))
}

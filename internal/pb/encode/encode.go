// Package encode turns counts and weighted sums into circuits. Each circuit is monotone, and is made of one kind of
// gate: an OR of ANDs of two inputs. So a caller that only forbids large sums needs one clause for each AND, and a caller
// that wants an equivalence can make whole gates.
package encode

import (
	"math"
	"math/bits"
	"slices"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/pb"
)

// Two literals beyond all variables stand for the constants.
const (
	True  = ^cnf.Lit(1)
	False = ^cnf.Lit(0)
)

// A Pair is the AND of two literals. The second may be True.
type Pair [2]cnf.Lit

// An Encoder builds circuits.
type Encoder struct {
	// Gate returns a literal that is true if any of the pairs is.
	Gate   func([]Pair) cnf.Lit
	Tuning options.Encode
}

// gate folds the constants away. It may change the pairs.
func (e *Encoder) gate(pairs ...Pair) cnf.Lit {
	pairs = slices.DeleteFunc(pairs, func(p Pair) bool { return p[0] == False || p[1] == False })
	for i, p := range pairs {
		if p == (Pair{True, True}) {
			return True
		}
		if p[0] == True {
			pairs[i] = Pair{p[1], True}
		}
	}
	switch {
	case len(pairs) == 0:
		return False
	case len(pairs) == 1 && pairs[0][1] == True:
		return pairs[0][0]
	}
	return e.Gate(pairs)
}

// Exceeds returns a literal or a constant that is true if the row is broken. It may change the row's terms. The
// encoding suits the weights:
//
//   - Equal weights are counted.
//   - Small weights, and others with few distinct sums, get a decision diagram, on which propagation finds all that follows.
//   - Any others are added up digit by digit, which takes a size polynomial in the number of digits.
func (e *Encoder) Exceeds(row pb.Row) cnf.Lit {
	switch {
	case row.Max < 0:
		return True
	case row.Max >= pb.Total(row.Terms):
		return False
	}
	row = row.Tightened()
	if row.IsCardinality() {
		return e.Count(pb.Lits(row.Terms)).AtLeast(int(row.Max) + 1)
	}
	if output, fits := e.diagram(row); fits {
		return output
	}
	return e.digits(row)
}

// Estimate returns about as many clauses as a row takes at most. Each binary digit of a weight goes through a network whose
// depth grows with the number of terms that may be true, or false if those are fewer.
func Estimate(row pb.Row) float64 {
	total, digits := pb.Total(row.Terms), 0
	for _, t := range row.Terms {
		digits += bits.OnesCount64(uint64(t.Weight))
	}
	counted := float64(min(row.Max, total-row.Max)) / float64(total) * float64(len(row.Terms))
	depth := 1 + math.Log2(1+counted)
	return float64(digits) * depth * depth
}

// A Writer is an Encoder that adds the clauses by which true inputs make an output true.
type Writer struct {
	Encoder
	Formula *cnf.Formula
	next    cnf.Var
}

// NewWriter returns a Writer whose new variables begin at first.
func NewWriter(f *cnf.Formula, first cnf.Var, tuning options.Encode) *Writer {
	w := &Writer{Formula: f, next: first}
	w.Encoder = Encoder{w.write, tuning}
	return w
}

// Vars is the number of variables so far.
func (w *Writer) Vars() int { return int(w.next) }

// NewLit returns the positive literal of a new variable.
func (w *Writer) NewLit() cnf.Lit {
	w.next++
	return (w.next - 1).Pos()
}

func (w *Writer) write(pairs []Pair) cnf.Lit {
	output := w.NewLit()
	for _, p := range pairs {
		if p[1] == True {
			w.Formula.Add(output, p[0].Not())
		} else {
			w.Formula.Add(output, p[0].Not(), p[1].Not())
		}
	}
	return output
}

// Require adds clauses that say what a row does.
func (w *Writer) Require(row pb.Row) {
	row.Terms = slices.Clone(row.Terms)
	switch broken := w.Exceeds(row); broken {
	case True:
		w.Formula.Add()
	case False:
	default:
		w.Formula.Add(broken.Not())
	}
}

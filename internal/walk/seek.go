package walk

import (
	"math"
	"math/rand/v2"
	"slices"

	"github.com/psat-solver/psat/internal/clausetable"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/options"
)

// A Seeker looks for a model by weighted walks, in ever longer turns. It takes the formula as its
// author wrote it, because elimination and the clauses that break symmetries make local search harder.
//
// A formula with symmetries often has a model that one of them maps to itself, as the best known Ramsey graphs and
// van der Waerden colourings are. Such a model is a model of the quotient, which has one variable for each cycle of the
// symmetry, and is found far sooner there. So walks take turns between the formula, a new random quotient, and the
// quotient that has come closest. Heule and Walsh, "Symmetry within Solutions".
type Seeker struct {
	// Symmetries may be set at any time. They are only guesses, since any model of a quotient is one of the formula.
	Symmetries []cnf.Permutation

	random *rand.Rand
	tuning options.Seek
	// whole is the formula itself, champion the best quotient so far, and walked the one whose turn it is.
	whole, champion, walked *quotient
	// left is the rest of the turn's budget.
	left  effort.Ticks
	turns effort.Count
	spent effort.Ticks
	// record is the lowest number of false clauses in any walk.
	record        int
	spentAtRecord effort.Ticks
}

// A quotient is a formula in which each variable has been replaced by its image.
type quotient struct {
	// table is propagated. images is nil if no variable was replaced.
	table  *clausetable.Table
	images []cnf.Lit
	// walk goes on from turn to turn, with the weights that it has learnt. It is nil before the first.
	walk *ddfw
}

// NewSeeker returns a Seeker for a formula whose variables have no large gaps, or nil if the meter stops.
func NewSeeker(f *cnf.Formula, seed uint64, tuning options.Seek, meter *effort.Meter) *Seeker {
	whole := newQuotient(clausetable.Of(f, meter), nil, meter)
	if whole == nil {
		return nil
	}
	return &Seeker{random: rand.New(rand.NewPCG(seed, 2)), tuning: tuning, whole: whole, record: math.MaxInt}
}

// newQuotient returns nil if the meter stops.
func newQuotient(table *clausetable.Table, images []cnf.Lit, meter *effort.Meter) *quotient {
	if table != nil {
		table = table.Propagated(meter)
	}
	if table == nil {
		return nil
	}
	return &quotient{table: table, images: images}
}

// Turns counts the turns so far.
func (s *Seeker) Turns() effort.Count { return s.turns }

// Promise says, from 0 to 1, how well further walks would be spent. Walks that succeed come within a few false clauses of
// a model early, so after the first turn the promise falls with the square of their record. It also fades while they get
// no closer. On a formula without a model, they often reach one false clause at once, and stay there.
func (s *Seeker) Promise() float64 {
	if s.turns == 0 || s.turns == 1 && s.left > 0 {
		return 1
	}
	closeness := min(1, float64(s.tuning.Close)/float64(max(s.record, 1)))
	return closeness * closeness * min(1, s.tuning.Plateau*float64(s.spentAtRecord)/float64(s.spent))
}

// Run begins a turn, or goes on with one for about a budget. It returns each variable's true literal if that has
// reached a model, and nil otherwise.
func (s *Seeker) Run(budget effort.Ticks, meter *effort.Meter) []cnf.Lit {
	before := meter.Spent()
	defer func() { s.spent += meter.Spent() - before }()
	if s.left <= 0 {
		s.begin(meter)
		return nil
	}
	walk := s.walked.walk
	spent := walk.run(min(budget, s.left))
	meter.Charge(spent)
	s.left -= spent
	if s.walked != s.whole && (s.champion == nil || walk.fewest < s.champion.walk.fewest) {
		s.champion = s.walked
	}
	if walk.fewest < s.record {
		s.record, s.spentAtRecord = walk.fewest, s.spent+spent
	}
	if len(walk.broken) > 0 {
		return nil
	}
	return s.walked.lift(walk.current)
}

// begin leaves the turn without a budget if there is nothing to walk on.
func (s *Seeker) begin(meter *effort.Meter) {
	const kinds, growth, favour = 3, 32, 4
	q, length := s.whole, s.spent/growth
	switch kind := s.turns % kinds; {
	case kind == 0 || len(s.Symmetries) == 0:
	case kind == 1 || s.champion == nil:
		q = s.randomQuotient(meter)
	default:
		q = s.champion
	}
	s.turns++
	meter.Visit(1)
	if q == nil || q.table.HasEmptyClause() {
		return
	}
	if q.walk == nil {
		q.walk = newDDFW(q.table, s.random, meter)
	} else if q.walk.fewest == s.record {
		length *= favour
	}
	if q.walk != nil {
		s.walked, s.left = q, max(1+s.tuning.Shortest*effort.Ticks(len(q.table.Pool)), length)
	}
}

// lift turns a model of the quotient into one of the formula.
func (q *quotient) lift(model []cnf.Lit) []cnf.Lit {
	if q.images == nil {
		return model
	}
	lifted := make([]cnf.Lit, len(model))
	for v, image := range q.images {
		lifted[v] = cnf.Var(v).Lit(model[image.Var()] == image)
	}
	return lifted
}

// randomQuotient returns nil if the meter stops, or if the symmetry that it draws leaves no model in place.
func (s *Seeker) randomQuotient(meter *effort.Meter) *quotient {
	images, consistent := cycleLeaders(s.randomSymmetry(meter))
	switch {
	case !consistent:
		return nil
	case s.champion != nil && slices.Equal(images, s.champion.images):
		return s.champion
	}
	return newQuotient(s.whole.table.Substituted(images, meter), images, meter)
}

// randomSymmetry returns each variable's image under a product of the symmetries. That is never the identity.
func (s *Seeker) randomSymmetry(meter *effort.Meter) []cnf.Lit {
	const factorsPerSymmetry = 4
	images := make([]cnf.Lit, s.whole.table.Vars)
	for v := range images {
		images[v] = cnf.Var(v).Pos()
	}
	meter.Scan(2 * len(images))
	var moved []cnf.Lit
	// away counts the variables that are not their own images.
	away := 0
	place := func(v cnf.Var, image cnf.Lit) {
		if images[v] != v.Pos() {
			away--
		}
		images[v] = image
		if image != v.Pos() {
			away++
		}
	}
	for factors := 1 + s.random.IntN(factorsPerSymmetry*len(s.Symmetries)); factors > 0 || away == 0; factors-- {
		factor := s.Symmetries[s.random.IntN(len(s.Symmetries))]
		meter.Visit(len(factor) / 2)
		moved = moved[:0]
		for _, m := range factor {
			moved = append(moved, images[m.To.Var()]^m.To&1^m.From&1)
		}
		for i, m := range factor {
			place(m.From.Var(), moved[i])
		}
	}
	return images
}

// cycleLeaders maps each variable to a literal of the lowest variable in its cycle. It reports false if some cycle holds
// a literal and its negation.
func cycleLeaders(images []cnf.Lit) (leaders []cnf.Lit, consistent bool) {
	leaders = make([]cnf.Lit, len(images))
	seen := make([]bool, len(images))
	for first := range cnf.Var(len(images)) {
		l := first.Pos()
		if seen[first] {
			continue
		}
		for ; !seen[l.Var()]; l = images[l.Var()] ^ l&1 {
			seen[l.Var()] = true
			leaders[l.Var()] = first.Pos() ^ l&1
		}
		if l != first.Pos() {
			return nil, false
		}
	}
	return leaders, true
}

package solver

import (
	"context"
	"slices"
	"time"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/proof"
)

// A solver that runs no pass over all clauses takes the results from another, by moving to that one's snapshot. It
// trades all its irredundant clauses and its extension stack for those of the snapshot. It keeps its scores, its phases
// and its learnt clauses, which follow from the input and so hold in any snapshot.

// MoveTo takes a later snapshot of the solver that made the present one, or that preprocessed this input. It must come
// while NeedsRestore is false, and may turn that true. pause is as for Inprocess.
func (s *Solver) MoveTo(ctx context.Context, next *Snapshot, pause func() bool) {
	began := time.Now()
	s.meter.Start(s.period, pause)
	if s.engine.PropagateRoot() {
		// Pending exports use the old numbers, and the pause sends them.
		s.meter.Pause()
		s.leaveFor(next)
		s.arrive(ctx)
		s.passFrozen()
	}
	s.time += time.Since(began)
}

// leaveFor unloads the engine, and renumbers all else for a snapshot.
func (s *Solver) leaveFor(next *Snapshot) {
	e, news := s.engine, next.Findings.Since(s.snapshot.Findings)
	if s.proof.Checked() {
		for clause := range news.Clauses {
			s.proof.ImportExternal(clause)
		}
	}
	c := newCarrier(s.db, next, news, s.proof)
	s.proof.SetVarMap(nil)
	c.carryAll(e)
	s.meter.Visit(next.Formula.Literals() + c.kept.clauses.Literals())
	s.meter.Scan(e.Words() + 8*e.Vars())
	e.Unload()
	e.Renumber(c.from)
	s.db.Adopt(next.Vars(), next.Origin, c.fixed)
	s.passes.SetClauses(next.Formula.Len())
	s.snapshot, s.arrival, s.through = next, &c.kept, next.Through
}

// An arrival is the learnt clauses and units that wait for the engine to load them with a snapshot.
type arrival struct {
	clauses cnf.Formula
	headers []cnf.Header
}

// arrive loads the engine, unless ctx ends first. It then freezes and restores the same variables as before the move.
func (s *Solver) arrive(ctx context.Context) {
	contents := func(yield func([]cnf.Lit, cnf.Header) bool) {
		for clause := range s.snapshot.Formula.Clauses() {
			if !yield(clause, 0) {
				return
			}
		}
		i := 0
		for clause := range s.arrival.clauses.Clauses() {
			if !yield(clause, s.arrival.headers[i]) {
				return
			}
			i++
		}
	}
	if !s.engine.Load(ctx, contents) {
		return
	}
	s.engine.DropRepeatedBinaries()
	s.arrival, s.restoring = nil, false
	s.require(slices.Concat(s.assumptions, s.permanent))
	s.db.Freeze(s.present(s.permanent), true)
	if s.bridge != nil {
		s.bridge.Reload()
	}
}

// A carrier rewrites an engine's learnt clauses for a snapshot. It logs its steps in external literals.
type carrier struct {
	db    *clausedb.DB
	next  *Snapshot
	proof *proof.Buffer
	// images has what each old variable has become: a literal of the snapshot, or one of the three below.
	images []cnf.Lit
	// from is for cdcl.Engine.Renumber.
	from []cnf.Var
	// fixed has the external literals of the old variables that have left the formula for a value.
	fixed []cnf.Lit
	kept  arrival

	image, before, after []cnf.Lit
}

// These pairs of images are beyond all literals.
const (
	alwaysTrue  = ^cnf.Lit(1)
	alwaysFalse = alwaysTrue ^ 1
	eliminated  = ^cnf.Lit(3)
)

func newCarrier(db *clausedb.DB, next *Snapshot, news clausedb.Findings, log *proof.Buffer) *carrier {
	c := &carrier{
		db: db, next: next, proof: log,
		images: slices.Repeat([]cnf.Lit{eliminated}, db.Vars()), from: slices.Repeat([]cnf.Var{cnf.NoVar}, next.Vars()),
	}
	for x, external := range next.VarMap {
		if old, present := db.Internal(external.Pos()); present {
			c.images[old.Var()], c.from[x] = cnf.Var(x).Pos(), old.Var()
		}
	}
	for _, unit := range news.Units {
		if c.fill(unit, alwaysTrue) {
			c.fixed = append(c.fixed, unit)
		}
	}
	// A representative may have been replaced later, so the last equivalence comes first.
	for _, pair := range slices.Backward(news.Merged) {
		if old, present := db.Internal(pair[0]); present {
			c.fill(pair[1], c.imageOf(old))
		}
	}
	return c
}

// fill gives an external literal an image, and reports false if it is no old literal or has one already.
func (c *carrier) fill(external, image cnf.Lit) bool {
	old, present := c.db.Internal(external)
	if !present || c.imageOf(old).Var() != eliminated.Var() {
		return false
	}
	c.images[old.Var()] = image ^ old&1
	return true
}

func (c *carrier) imageOf(old cnf.Lit) cnf.Lit { return c.images[old.Var()] ^ old&1 }

func (c *carrier) carryAll(e *cdcl.Engine) {
	// The engine's units on dropped variables mean nothing.
	units := slices.DeleteFunc(slices.Clone(e.Units()), func(l cnf.Lit) bool { return !c.db.Active(l.Var()) })
	for i := range units {
		c.carry(units[i:i+1], 0)
	}
	for _, l := range units {
		c.images[l.Var()] = alwaysTrue ^ l&1
	}
	for clause, header := range e.Clauses() {
		if header.Redundant() {
			c.carry(clause, header)
		} else if header.Owned() {
			c.drop(clause, header)
		}
	}
}

// carry keeps the image of a clause, unless that is true or has an eliminated variable.
func (c *carrier) carry(clause []cnf.Lit, header cnf.Header) {
	c.image = c.image[:0]
	same := true
	for _, l := range clause {
		image := c.imageOf(l)
		switch {
		case image == alwaysTrue || image.Var() == eliminated.Var():
			c.drop(clause, header)
			return
		case image == alwaysFalse:
			same = false
		default:
			same = same && c.from[image.Var()] == l.Var()
			c.image = append(c.image, image)
		}
	}
	if same {
		c.keep(c.image, header)
		return
	}
	if image, tautology := cnf.Normalize(c.image); !tautology {
		c.derive(image, clause)
		c.keep(image, header.With(cnf.OwnedFlag, len(image) > 2))
	}
	c.drop(clause, header)
}

func (c *carrier) keep(clause []cnf.Lit, header cnf.Header) {
	c.kept.clauses.Add(clause...)
	c.kept.headers = append(c.kept.headers, header)
}

// derive logs the image of a clause, which follows from it by the units and equivalences.
func (c *carrier) derive(image, clause []cnf.Lit) {
	if c.proof == nil {
		return
	}
	before := c.oldExternals(clause)
	c.proof.Hint(before...)
	for i, l := range clause {
		if other := c.imageOf(l); other != alwaysFalse && c.from[other.Var()] != l.Var() {
			c.proof.Hint(before[i].Not(), c.next.VarMap.External(other))
		}
	}
	c.after = c.after[:0]
	for _, l := range image {
		c.after = append(c.after, c.next.VarMap.External(l))
	}
	c.proof.Add(c.after...)
}

func (c *carrier) drop(clause []cnf.Lit, header cnf.Header) {
	switch {
	case c.proof == nil || len(clause) < 3:
	case header.Owned():
		c.proof.Delete(c.oldExternals(clause)...)
	default:
		c.proof.Forget(c.oldExternals(clause), header)
	}
}

// oldExternals returns the external literals of an old clause, until the next call.
func (c *carrier) oldExternals(clause []cnf.Lit) []cnf.Lit {
	c.before = c.before[:0]
	for _, l := range clause {
		c.before = append(c.before, c.db.VarMap().External(l))
	}
	return c.before
}

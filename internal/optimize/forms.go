package optimize

import (
	"context"
	"sync"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/clausedb"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/inprocess"
	"github.com/psat-solver/psat/internal/inprocess/cardinality"
	"github.com/psat-solver/psat/internal/options"
	"github.com/psat-solver/psat/internal/pb"
	"github.com/psat-solver/psat/internal/pb/encode"
	"github.com/psat-solver/psat/portfolio"
)

// forms has the problem as each method needs it. None of it changes, so workers share it.
type forms struct {
	*pb.Linear
	// total is the highest cost, and size the number of literals and terms.
	total pb.Weight
	size  effort.Ticks
	// clauses has the hard and the soft clauses, and the rows that take few clauses. native has the other rows.
	clauses *cnf.Formula
	native  []pb.Row
	// encodable says that the native rows would take few enough clauses for the default mix.
	encodable bool
	// encoded has the native rows as clauses too. It is made when first needed, and is nil if the run ends before that is done.
	encoded func() *encode.Writer
}

func newForms(ctx context.Context, linear *pb.Linear, tuning options.Encode) *forms {
	f := &forms{Linear: linear, total: pb.Total(linear.Objective), size: effort.Ticks(linear.Size()), clauses: linear.Clauses.Fork()}
	for clause := range linear.Soft.Clauses() {
		f.clauses.Add(clause...)
	}
	estimate := 0.0
	for _, row := range linear.Rows {
		clauses := row.Clauses(tuning.Clauses * len(row.Terms))
		if clauses == nil {
			f.native = append(f.native, row)
			estimate += encode.Estimate(row)
		}
		for _, clause := range clauses {
			f.clauses.Add(clause...)
		}
	}
	f.encodable = estimate <= tuning.Largest+float64(tuning.Clauses)*float64(f.size)
	f.encoded = sync.OnceValue(func() *encode.Writer {
		w := encode.NewWriter(f.clauses.Fork(), cnf.Var(linear.Vars), tuning)
		for _, row := range f.native {
			if ctx.Err() != nil {
				return nil
			}
			w.Require(row)
		}
		return w
	})
	return f
}

// refutedByCounting gives the cardinality constraints to cardinality reasoning as they are, so that it need not recover
// them from an encoding.
func (f *forms) refutedByCounting(ctx context.Context, config *portfolio.Config) bool {
	const ticksPerTerm, leastTicks = 30, 100_000
	var given []cardinality.AtMost
	terms := 0
	for _, row := range f.Rows {
		if row.IsCardinality() {
			given = append(given, cardinality.AtMost{Lits: pb.Lits(row.Terms), Max: int(row.Max)})
			terms += len(row.Terms)
		}
	}
	// Loading the clauses is not worth while for a few constraints among them.
	if !config.Techniques.Has(inprocess.Cardinality) || len(given) == 0 || ticksPerTerm*terms < f.clauses.Literals() {
		return false
	}
	engine := cdcl.New(ctx, f.clauses, f.Vars, cdcl.DefaultOptions(), nil)
	if engine == nil {
		return false
	}
	if !engine.PropagateRoot() {
		return true
	}
	db := clausedb.New(engine, f.Vars, clausedb.Origin{NextExternal: cnf.Var(f.Vars)}, nil, effort.Until(ctx))
	if !db.Open(engine.Words(), engine.Clauses(), engine.Units()) || !db.Flush() {
		return db.Refuted()
	}
	db.Meter.Allow(leastTicks + ticksPerTerm*effort.Ticks(terms))
	return cardinality.Refutes(db, given, config.Tuning.Cardinality)
}

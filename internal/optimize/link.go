package optimize

import (
	"iter"
	"slices"

	"github.com/psat-solver/psat/internal/cdcl"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/share"
	"github.com/psat-solver/psat/worker"
)

// A link trades clauses between one engine and all the others.
type link struct {
	*member
	// port is nil if nothing is shared.
	port *share.Port
	// vars is the number of variables that mean the same in every engine which has them.
	vars     cnf.Var
	exported effort.Count
	// reductions is how many forced reductions the memory limit had asked for at the last look.
	reductions int64
}

func (m *member) newLink() link {
	if m.team.hub == nil {
		return link{member: m}
	}
	return link{member: m, port: m.team.hub.Join()}
}

func (l *link) common(clause []cnf.Lit) bool {
	return !slices.ContainsFunc(clause, func(lit cnf.Lit) bool { return lit.Var() >= l.vars })
}

func (l *link) period(time effort.Ticks) share.Period {
	return share.Period(time / l.team.config.Tuning.Workers.Period)
}

// Share notes a core or a hardened literal for the next send. It ranks with the best learnt clauses.
func (l *link) Share(clause []cnf.Lit) {
	if l.port != nil && l.common(clause) {
		l.port.Export(share.Clause{Lits: clause, Glue: 1})
	}
}

// send must follow a pause.
func (l *link) send(exports iter.Seq2[[]cnf.Lit, cnf.Glue]) {
	if l.port == nil {
		return
	}
	for clause, glue := range exports {
		if l.common(clause) {
			// The glue 0 would claim that the clause is a shortened one of the reader's.
			l.port.Export(share.Clause{Lits: clause, Glue: max(1, int(glue))})
		}
	}
	l.exported += effort.Count(l.port.Publish(l.period(l.stamp())))
}

// receive prepares an engine for a slice.
func (l *link) receive(engine *cdcl.Engine, take func([]cnf.Lit, cnf.Glue, cdcl.Source)) {
	if asked := l.team.config.Memory.ForcedReductions(); asked != l.reductions {
		l.reductions = asked
		engine.ForceReduction()
	}
	if l.port == nil {
		return
	}
	maxGlue, maxSize := l.port.ExportLimits()
	engine.SetExportLimits(cnf.Glue(maxGlue), maxSize)
	var through effort.Limit[share.Period]
	if l.clock != nil {
		through = effort.AtMost(l.period(l.clock.Horizon()) - 1)
	}
	for clause := range l.port.Receive(through) {
		if l.common(clause.Lits) {
			take(clause.Lits, cnf.Glue(clause.Glue), cdcl.NoSource)
		}
	}
	// The clauses may rest on a model that was posted after the last pause.
	l.catchUp()
}

func (l *link) addEngineTo(report *worker.Report, engine *cdcl.Engine) {
	stats := engine.Stats()
	report.AddWork(stats)
	report.Learnt += stats.Learnt
	report.Imported += stats.Imported
	report.ImportedUsed += stats.ImportedUsed
	report.Exported += l.exported
}

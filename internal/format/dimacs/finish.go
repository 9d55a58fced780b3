package dimacs

import (
	"fmt"

	"github.com/psat-solver/psat/internal/format/stream"
)

// This file decides whether the input was whole. A file that lost its end would give a wrong answer: SAT if it lacks
// clauses, and UNSAT if its last clause lacks literals or digits.

// finish compares what was read with what the header promised.
func (p *parser) finish() *stream.Diagnostic {
	if p.inClause() {
		if diagnostic := p.closeLast(); diagnostic != nil {
			return diagnostic
		}
	}
	switch {
	case p.misplaced != nil:
		return p.misplaced
	case p.syntax == queries:
		return p.finishQueries()
	case p.syntax.hasCubes():
		return p.finishCubes()
	case p.header.counted:
		return p.compareCounts()
	}
	return p.finishUncounted()
}

// closeLast handles a last clause, query or cube that has no closing 0.
func (p *parser) closeLast() *stream.Diagnostic {
	if p.inXOR {
		return p.diagnosticAt(p.lastLine, "the last XOR constraint has no closing 0")
	}
	last := "clause"
	switch {
	case p.inCube && p.syntax == queries:
		last = "query"
	case p.inCube:
		last = "cube"
	}
	p.closeClause()
	// A wrong cube changes no answer, since the assignments that no cube covers are solved too.
	if last != "cube" && p.misplaced == nil && !p.options.Relaxed {
		if doubt := p.doubtAboutLast(); doubt != "" {
			return p.diagnosticAt(p.lastLine, "the file seems cut short: its last %s has no closing 0, and %s; --relaxed reads it as it stands", last, doubt)
		}
	}
	p.warn(p.lastLine, "the last %s has no closing 0", last)
	return nil
}

// doubtAboutLast says why the last clause may lack more than its 0. It is empty if nothing suggests that.
func (p *parser) doubtAboutLast() string {
	switch {
	case p.line == p.lastLine:
		return "its line has no end"
	case p.firstLine != p.lastLine:
		return fmt.Sprintf("lines %d to %d would be joined into one", p.firstLine, p.lastLine)
	case p.wrapLine != 0:
		return fmt.Sprintf("a line's end does not close the one on line %d", p.wrapLine)
	case !p.header.counted:
		return "no header gives a count"
	case p.clausesFound() != p.header.clauses:
		return fmt.Sprintf("it is number %d where the header says %d", p.clausesFound(), p.header.clauses)
	}
	return ""
}

func (p *parser) clausesFound() int64 { return int64(p.formula.Len() + p.xors.Len() + p.tagged.count) }

// finishUncounted checks the end of a file that has no header, or a header without counts.
func (p *parser) finishUncounted() *stream.Diagnostic {
	switch {
	case p.header.line == 0 && !p.started() && (p.syntax != WCNF || !p.tagged.commented):
		return p.diagnosticAt(1, "the input is empty: it has no header and no clause%s", p.whereClausesWent())
	case p.header.line == 0 && p.syntax == WCNF:
	case p.header.line == 0:
		p.warn(1, "there is no 'p cnf' header")
	case !p.started() && !p.options.Relaxed:
		return p.diagnosticAt(p.header.line, "the file seems cut short: its header has no counts, and no clause follows; --relaxed solves it anyway")
	}
	return nil
}

func (p *parser) compareCounts() *stream.Diagnostic {
	found, promised := p.clausesFound(), p.header.clauses
	switch {
	case found < promised && !p.options.Relaxed:
		return p.diagnosticAt(max(p.lastLine, p.header.line),
			"the file seems cut short: it has %d of the header's %d clauses%s; --relaxed solves it anyway", found, promised, p.whereClausesWent())
	case found == promised+1 && promised > 0 && p.endsEmpty && !p.options.Relaxed:
		return p.diagnosticAt(p.emptyLine, "a lone 0 follows the header's %d clauses, and may be an end mark or an "+
			"empty clause; remove it, or pass --relaxed to read it as a clause", promised)
	case found != promised:
		p.warn(p.header.line, "the header says %d clauses, but the file has %d", promised, found)
	}
	if p.beyondLine != 0 {
		p.warn(p.beyondLine, "the header says %d variables, but the file uses variable %d", p.header.vars, max(p.formula.UsedVars(), p.xors.UsedVars(), p.tagged.usedVars))
	}
	return nil
}

// whereClausesWent names what may have hidden clauses, as the end of a sentence. It is often empty.
func (p *parser) whereClausesWent() string {
	switch {
	case p.paddedLine != 0:
		return fmt.Sprintf(", and a number on line %d begins with 0, as if a line break were lost", p.paddedLine)
	case p.commentCRLine != 0:
		return fmt.Sprintf(", and the comment on line %d goes on past a lone CR, since other lines end in LF", p.commentCRLine)
	}
	return ""
}

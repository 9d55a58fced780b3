package dimacs

import (
	"errors"
	"math"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/pb"
)

// This file parses the syntaxes in which a clause has a tag: a weight, a bound or a group.

// tagged is the parser's state for those.
type tagged struct {
	// problem has what is not a plain hard clause.
	problem pb.Problem
	groups  []cnf.Group
	// count is the number of clauses in problem, and usedVars the highest variable in them.
	count, usedVars int
	// top is the weight from which a clause is hard, or 0 if there is none.
	top uint64
	// commented says that there has been a comment, so the file is not empty.
	commented bool

	// open says that the clause at hand has had its tag, which is one of the rest.
	open     bool
	soft     bool
	number   pb.Weight
	relation pb.Relation
}

// formatName is the word that names a syntax in a header.
func (s Syntax) formatName() string {
	return map[Syntax]string{WCNF: "wcnf", KNF: "knf", CNFPlus: "cnf+", GCNF: "gcnf"}[s]
}

func (p *parser) parseTaggedHeader(words []string) *stream.Diagnostic {
	format := p.syntax.formatName()
	third := map[Syntax]string{WCNF: " [TOP]", GCNF: " GROUPS"}[p.syntax]
	if !strings.EqualFold(words[0], format) || len(words) != 3 && (len(words) != 4 || third == "") {
		return p.diagnostic("the header must be 'p %s VARIABLES CLAUSES%s', on a line of its own", format, third)
	}
	if len(words) == 4 && p.syntax == WCNF {
		top, err := strconv.ParseUint(words[3], 10, 64)
		if err != nil || top == 0 {
			return p.diagnostic("the header's weight of hard clauses must be a whole number from 1 to 2^64-1; found %+q", words[3])
		}
		p.tagged.top = top
	}
	return p.parseCounts(words[1:3])
}

// awaitsTag reports whether the next word must be a tag.
func (p *parser) awaitsTag() bool { return (p.syntax == WCNF || p.syntax == GCNF) && !p.inClause() }

func (p *parser) isTag(word string) bool {
	switch p.syntax {
	case KNF:
		return word == "k" || word == "K"
	case CNFPlus:
		return word == "<=" || word == ">="
	}
	return p.awaitsTag() && word != "%" && word[0] != ctrlZ
}

func (p *parser) parseTag(word string) *stream.Diagnostic {
	switch {
	case p.syntax == CNFPlus:
		return p.parseRelation(word)
	case p.inClause():
		return p.diagnostic("a constraint begins before line %d has had its closing 0", p.lastLine)
	}
	t := &p.tagged
	t.open, p.lastLine = true, p.line
	switch p.syntax {
	case KNF:
		t.relation = pb.AtLeast
		return p.parseBound(word)
	case GCNF:
		group, err := strconv.ParseUint(strings.Trim(word, "{}"), 10, 31)
		if err != nil || word[0] != '{' || word[len(word)-1] != '}' {
			return p.diagnostic("expected a group such as {1}, found %+q", word)
		}
		t.number = pb.Weight(group)
		return nil
	}
	return p.parseWeight(word)
}

func (p *parser) parseWeight(word string) *stream.Diagnostic {
	t := &p.tagged
	if word == "h" || word == "H" {
		return nil
	}
	weight, err := strconv.ParseUint(strings.TrimPrefix(word, "+"), 10, 64)
	switch {
	case err == nil && t.top > 0 && weight >= t.top:
		return nil
	case errors.Is(err, strconv.ErrRange) || weight > math.MaxInt64:
		return p.diagnostic("the weight %+q is beyond the limit of %d (2^63-1)", word, pb.MaxWeight)
	case err != nil:
		return p.diagnostic("expected h or a weight, which is a whole number from 0 on; found %+q", word)
	case len(word) > 1 && word[0] == '0' && p.paddedLine == 0:
		p.paddedLine = p.line
		p.warn(p.line, "the weight %+q is read as %d", word, weight)
	}
	t.soft, t.number = true, pb.Weight(weight)
	return nil
}

// parseBound reads the number after a word.
func (p *parser) parseBound(after string) *stream.Diagnostic {
	if !p.skipBlanks() {
		return p.diagnostic("no bound follows %+q, so the line seems cut short", after)
	}
	word := p.word()
	bound, err := strconv.ParseInt(word, 10, 64)
	if err != nil || bound == math.MinInt64 {
		return p.diagnostic("expected a bound after %+q, found %+q", after, word)
	}
	p.tagged.number = pb.Weight(bound)
	return nil
}

// parseRelation ends a constraint of CNF+. No 0 follows its bound, so only the line's end shows that the bound is whole.
func (p *parser) parseRelation(word string) *stream.Diagnostic {
	t := &p.tagged
	t.relation = map[string]pb.Relation{"<=": pb.AtMost, ">=": pb.AtLeast}[word]
	if diagnostic := p.parseBound(word); diagnostic != nil {
		return diagnostic
	}
	const base = 10
	if _, more := p.peek(); !more && t.number > 0 && t.number <= pb.Weight(len(p.clause))/base && !p.options.Relaxed {
		return p.diagnostic("the file seems cut short: its last line has no end, so the bound may lack digits; --relaxed reads it as it stands")
	}
	p.lastLine = p.line
	p.closeClause()
	return nil
}

func (p *parser) closeTagged() {
	t := &p.tagged
	for _, l := range p.clause {
		t.usedVars = max(t.usedVars, int(l.Var())+1)
	}
	switch {
	case t.relation != 0:
		c := pb.Constraint{Relation: t.relation, Bound: t.number}
		for _, l := range p.clause {
			// Weights of 1 cannot overflow.
			_ = c.Sum.Add(1, l)
		}
		t.problem.Constraints = append(t.problem.Constraints, c)
		t.count++
	case t.soft:
		if err := t.problem.Objective.Add(t.number, cnf.Negated(p.clause)...); err != nil {
			p.misplaced = p.diagnosticAt(p.lastLine, "the cost could overflow: %v", err)
		}
		t.count++
	default:
		p.formula.Add(p.clause...)
	}
	if p.syntax == GCNF {
		t.groups = append(t.groups, cnf.Group(t.number))
	}
	p.endsEmpty = len(p.clause) == 0 && !t.open && t.relation == 0
	if p.endsEmpty {
		p.emptyLine = p.lastLine
	}
	if p.beyondLine == 0 && t.usedVars > p.header.vars {
		p.beyondLine = p.lastLine
	}
	p.clause = p.clause[:0]
	t.open, t.soft, t.relation = false, false, 0
}

func (t *tagged) file(p *parser) File {
	if p.syntax == GCNF {
		return File{Formula: p.formula, Groups: t.groups, Warnings: p.warnings}
	}
	problem := t.problem
	problem.Clauses, problem.Vars = p.formula, max(p.formula.Vars(), t.usedVars)
	if p.syntax == WCNF {
		problem.Goal = pb.Minimize
	}
	return File{Problem: &problem, Warnings: p.warnings}
}

package cnf

import (
	"errors"
	"fmt"
	"io"
	"strconv"
	"strings"
)

// ReadOptions say how much doubt about a file is acceptable.
type ReadOptions struct {
	// Relaxed accepts, with a warning, a file that seems cut short.
	Relaxed bool
	// Strict makes every warning an error.
	Strict bool
	// XOR accepts constraints in x lines, and encodes them as clauses.
	XOR bool
}

// A Problem is a warning or an error about the input.
type Problem struct {
	File  string
	Line  int
	Cause string
}

func (p *Problem) Error() string { return fmt.Sprintf("%s:%d: %s", p.File, p.Line, p.Cause) }

// Read reads DIMACS, compressed or not, and returns the formula with any
// warnings. It accepts whatever has one meaning and never drops a clause. An
// error is a *Problem, in which name stands for the source.
func Read(r io.Reader, name string, options ReadOptions) (*Formula, []*Problem, error) {
	p, err := read(r, name, options, onlyClauses)
	if err != nil {
		return nil, nil, err
	}
	return p.formula, p.warnings, nil
}

func read(r io.Reader, name string, options ReadOptions, syntax syntax) (*parser, error) {
	text, err := unwrap(r)
	if err != nil {
		return nil, &Problem{name, 1, err.Error()}
	}
	if isCompressed(text) {
		ahead := newPipeline(text)
		defer ahead.stop()
		text = ahead
	}
	p := &parser{scanner: newScanner(text), name: name, options: options, syntax: syntax, formula: new(Formula), cubes: new(Formula), parities: new(Formula)}
	problem := p.parse()
	if p.err != nil && !errors.Is(p.err, io.EOF) {
		// A failed read explains whatever else seemed wrong.
		problem = p.problem("%v", p.err)
	}
	if problem == nil && p.parities.Len() > 0 && !p.formula.addParities(p.parities) {
		problem = p.problemAt(p.lastLine, "encoding the XOR constraints would pass the limit of %d variables", MaxVars)
	}
	if problem == nil && options.Strict && len(p.warnings) > 0 {
		problem = p.warnings[0]
		problem.Cause += " (an error under --strict)"
	}
	if problem != nil {
		return nil, problem
	}
	return p, nil
}

// LooksLikeDIMACS reports whether r begins with a CNF header, after any
// comments and under any compression.
func LooksLikeDIMACS(r io.Reader) bool {
	text, err := unwrap(r)
	if err != nil {
		return false
	}
	s := newScanner(text)
	for s.skipSpace() {
		if word := s.word(); !isComment(word, true) {
			return isHeader(word)
		}
		s.skipLine()
	}
	return false
}

type header struct {
	line    int // 0 if there is no header
	vars    int
	clauses int64
}

type parser struct {
	scanner
	name     string
	options  ReadOptions
	formula  *Formula
	header   header
	clause   []Lit
	warnings []*Problem
	// Where the last word of a clause, the last empty clause and the first
	// variable beyond the header stood.
	lastLine, emptyLine, beyondLine int
	endsEmpty                       bool

	syntax syntax
	cubes  *Formula
	// inCube says that clause is one. misplaced is a clause where only cubes may be.
	inCube    bool
	misplaced *Problem

	queries []Query

	// shown are the variables of a projection. The highest of them, from 1, is on shownLine.
	shown                   []Var
	highestShown, shownLine int

	// parities has the XOR constraints, and inParity says that clause is one.
	parities *Formula
	inParity bool
}

func (p *parser) problem(format string, args ...any) *Problem {
	return p.problemAt(p.line, format, args...)
}

func (p *parser) problemAt(line int, format string, args ...any) *Problem {
	return &Problem{p.name, line, fmt.Sprintf(format, args...)}
}

func (p *parser) warn(line int, format string, args ...any) {
	p.warnings = append(p.warnings, p.problemAt(line, format, args...))
}

// isComment takes any line that starts with c. Later in a line it takes only a
// lone c, since another word there is more likely a mistake in a clause.
func isComment(word string, opensLine bool) bool {
	return (word[0] == 'c' || word[0] == 'C') && (opensLine || len(word) == 1)
}

func isHeader(word string) bool { return word == "p" || word == "P" }

func (p *parser) parse() *Problem {
	for p.misplaced == nil && p.skipSpace() {
		unread := len(p.unread)
		var closed bool
		if p.clause, closed = p.plainLiterals(p.clause); len(p.unread) < unread {
			// The last word may have ended its line.
			if p.lastLine = p.line; p.fresh {
				p.lastLine--
			}
			if closed {
				p.closeClause()
			}
			continue
		}
		opensLine := p.fresh
		var problem *Problem
		switch word := p.word(); {
		case p.syntax == clausesProjected && opensLine && strings.EqualFold(word, "c"):
			problem = p.parseComment()
		case isComment(word, opensLine):
			p.skipLine()
		case isHeader(word):
			problem = p.parseHeader()
		case p.syntax.hasCubes() && strings.EqualFold(word, "a"):
			problem = p.openCube()
		case p.options.XOR && p.syntax != session && opensParity(word):
			problem = p.openParity(word)
		case word == "%" || word[0] == ctrlZ:
			problem = p.parseTrailer(word)
		default:
			problem = p.parseLiteral(word, opensLine)
		}
		if problem != nil {
			return problem
		}
	}
	return p.finish()
}

func (p *parser) started() bool {
	return p.formula.Len()+p.cubes.Len()+p.parities.Len()+len(p.clause) > 0 || p.inCube || p.inParity
}

func (p *parser) closeClause() {
	if p.syntax.hasCubes() && p.closeAmongCubes() {
		return
	}
	list := p.formula
	if p.inParity {
		list = p.parities
	}
	list.Add(p.clause...)
	if p.endsEmpty = len(p.clause) == 0 && !p.inParity; p.endsEmpty {
		p.emptyLine = p.lastLine
	}
	if p.beyondLine == 0 && list.UsedVars() > p.header.vars {
		p.beyondLine = p.lastLine
	}
	p.clause, p.inParity = p.clause[:0], false
}

func (p *parser) parseLiteral(word string, opensLine bool) *Problem {
	n, err := strconv.ParseInt(word, 10, 64)
	switch {
	case errors.Is(err, strconv.ErrRange) || n > MaxVars || n < -MaxVars:
		return p.problem("literal %+q is beyond the limit of %d variables", word, MaxVars)
	case err != nil || n == 0 && word[0] == '-':
		if cause := foreignLine(word, p.header.line == 0 && !p.started()); opensLine && cause != "" {
			return p.problem("%s", cause)
		}
		return p.problem("%s", notALiteral(word))
	}
	p.lastLine = p.line
	if n == 0 {
		p.closeClause()
	} else {
		p.clause = append(p.clause, FromDIMACS(int(n)))
	}
	return nil
}

func (p *parser) parseHeader() *Problem {
	if p.header.line != 0 {
		return p.problem("a second header (the first is on line %d); give each formula its own file", p.header.line)
	}
	if p.started() {
		return p.problem("the header comes after the first clause")
	}
	var words []string
	for len(words) < 4 && p.skipBlanks() {
		word := p.word()
		if isComment(word, false) {
			p.skipLine()
			break
		}
		words = append(words, word)
	}
	if p.syntax == clausesOrSession && len(words) > 0 && strings.EqualFold(words[0], "inccnf") {
		p.syntax = session
	}
	if p.syntax.hasCubes() {
		return p.parseCubesHeader(words)
	}
	if len(words) > 0 && !strings.EqualFold(words[0], "cnf") && (!p.options.XOR || !strings.EqualFold(words[0], "xnf")) {
		return p.problem("%s", foreignHeader(words[0]))
	}
	const expected = "the header must be 'p cnf VARIABLES CLAUSES', on a line of its own"
	if len(words) != 3 {
		return p.problem(expected)
	}
	vars, varsErr := strconv.ParseInt(words[1], 10, 64)
	clauses, clausesErr := strconv.ParseInt(words[2], 10, 64)
	if vars > MaxVars {
		return p.problem("the header's variable count is beyond the limit of %d", MaxVars)
	}
	if varsErr != nil || clausesErr != nil || vars < 0 || clauses < 0 {
		return p.problem("%s; found the counts %+q and %+q", expected, words[1], words[2])
	}
	p.header = header{p.line, int(vars), clauses}
	p.formula.Declare(int(vars))
	return nil
}

// parseTrailer reads on from an end mark: SATLIB's "%", which a lone 0 follows,
// or the Ctrl-Z of DOS. Anything more might be a clause, and is refused.
func (p *parser) parseTrailer(mark string) *Problem {
	markLine, zeroAllowed := p.line, mark == "%"
	for p.skipSpace() {
		opensLine := p.fresh
		switch word := p.word(); {
		case isComment(word, opensLine):
			p.skipLine()
		case word == "0" && zeroAllowed:
			zeroAllowed = false
		case word[0] != ctrlZ:
			return p.problem("%+q follows the end mark %+q on line %d", word, mark, markLine)
		}
	}
	return nil
}

// finish compares what was read with what the header promised.
func (p *parser) finish() *Problem {
	// Any literal that was cut off would change what it says.
	if p.inParity {
		return p.problemAt(p.lastLine, "the last XOR constraint has no closing 0")
	}
	if last := map[bool]string{false: "clause", true: "cube"}[p.inCube]; len(p.clause) > 0 || p.inCube {
		p.closeClause()
		p.warn(p.lastLine, "the last %s has no closing 0", last)
	}
	if p.misplaced != nil {
		return p.misplaced
	}
	if p.syntax == session {
		return p.finishSession()
	}
	if p.syntax.hasCubes() {
		return p.finishCubes()
	}
	if p.header.line == 0 {
		if !p.started() {
			return p.problemAt(1, "the input is empty: it has no header and no clause")
		}
		p.warn(1, "there is no 'p cnf' header")
		return nil
	}
	found, promised := int64(p.formula.Len()+p.parities.Len()), p.header.clauses
	switch {
	case found < promised && !p.options.Relaxed:
		return p.problemAt(max(p.lastLine, p.header.line),
			"the file seems cut short: it has %d of the header's %d clauses; --relaxed solves it anyway", found, promised)
	case found == promised+1 && promised > 0 && p.endsEmpty && !p.options.Relaxed:
		return p.problemAt(p.emptyLine, "a lone 0 follows the header's %d clauses, and may be an end mark or an "+
			"empty clause; remove it, or pass --relaxed to read it as a clause", promised)
	case found != promised:
		p.warn(p.header.line, "the header says %d clauses, but the file has %d", promised, found)
	}
	if p.beyondLine != 0 {
		p.warn(p.beyondLine, "the header says %d variables, but the file uses variable %d", p.header.vars, max(p.formula.UsedVars(), p.parities.UsedVars()))
	}
	return nil
}

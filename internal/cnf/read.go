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
	text, err := Unwrap(r)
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
	text, err := Unwrap(r)
	if err != nil {
		return false
	}
	s := newScanner(text)
	for s.skipSpace() {
		if word := s.word(); !isComment(word, true) {
			return isHeader(word)
		}
		s.skipComment()
	}
	return false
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
	// firstLine is where clause began. wrapLine is where the first clause began that
	// spans several lines, and paddedLine has the first number such as 03.
	firstLine, wrapLine, paddedLine int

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

func (p *parser) parse() *Problem {
	for p.misplaced == nil && p.skipSpace() {
		if !p.inClause() {
			p.firstLine = p.line
		}
		unread := len(p.unread)
		var closed bool
		p.clause, closed = p.plainLiterals(p.clause)
		if len(p.unread) < unread {
			// The last word may have ended its line.
			p.lastLine = p.line
			if p.fresh {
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
			p.skipComment()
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

// inClause reports whether a clause, a cube or an XOR constraint awaits its closing 0.
func (p *parser) inClause() bool { return len(p.clause) > 0 || p.inCube || p.inParity }

func (p *parser) started() bool {
	return p.formula.Len()+p.cubes.Len()+p.parities.Len() > 0 || p.inClause()
}

func (p *parser) closeClause() {
	if p.wrapLine == 0 && p.lastLine != p.firstLine {
		p.wrapLine = p.firstLine
	}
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
	if len(word) > 1 && word[0] == '0' && p.paddedLine == 0 {
		p.paddedLine = p.line
		p.warn(p.line, "%+q is read as %d, but may be a closing 0 that has lost its line break", word, n)
	}
	if n == 0 {
		p.closeClause()
	} else {
		p.clause = append(p.clause, FromDIMACS(int(n)))
	}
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
			p.skipComment()
		case word == "0" && zeroAllowed:
			zeroAllowed = false
		case word[0] != ctrlZ:
			return p.problem("%+q follows the end mark %+q on line %d", word, mark, markLine)
		}
	}
	return nil
}

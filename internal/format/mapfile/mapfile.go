// Package mapfile reads and writes maps, which turn a model of a simplified formula into a model of the input. A map
// holds the input too, so that the result can be checked.
//
// Format 1 is a line "psat-map 1 V E", and then DIMACS. V is the input's variable count. The first clause lists the
// external variable of each variable of the simplified formula; an extension variable is above V. The next E clauses
// are the extension stack, oldest first, each with its witness first. The rest are the input's clauses.
//
// Format 2 is for a formula that keeps the input's variables and adds its own above V. It is format 1 without the first
// clause.
package mapfile

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/extend"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/stream"
	"github.com/psat-solver/psat/internal/solver"
)

const magic = "psat-map"

// A format is a version of the file. Both are written, each for its use.
type format string

const (
	renumbering format = "1"
	keeping     format = "2"
)

// A Map ties a simplified formula to its input.
type Map struct {
	Input  *cnf.Formula
	format format
	// externals has the positive external literal of each variable of the simplified formula, in format 1.
	externals []cnf.Lit
	stack     extend.Stack
}

// Of returns the map from a simplified formula back to its input.
func Of(input *cnf.Formula, simplified *solver.Snapshot) *Map {
	m := &Map{Input: input, format: renumbering, stack: simplified.Stack}
	for x := range cnf.Var(simplified.Vars()) {
		m.externals = append(m.externals, simplified.VarMap.External(x.Pos()))
	}
	return m
}

// SameVariables returns the map from a formula that has the input's variables, and others above them. The stack's entries
// turn its models into the input's.
func SameVariables(input, stack *cnf.Formula) *Map {
	return &Map{Input: input, format: keeping, stack: extend.Of(stack)}
}

// Write writes the map.
func (m *Map) Write(w io.Writer) error {
	var first cnf.Formula
	if m.format == renumbering {
		first.Add(m.externals...)
	}
	entries := m.stack.Entries()
	if _, err := fmt.Fprintf(w, "%s %s %d %d\n", magic, m.format, m.Input.Vars(), entries.Len()); err != nil {
		return err
	}
	return dimacs.Write(w, &first, entries, m.Input)
}

// Read reads a map. In an error, name stands for the source.
func Read(r io.Reader, name string) (*Map, error) {
	buffered := bufio.NewReader(r)
	line, err := buffered.ReadSlice('\n')
	if err != nil && !errors.Is(err, io.EOF) && !errors.Is(err, bufio.ErrBufferFull) {
		return nil, fmt.Errorf("%s: %w", name, err)
	}
	head, err := parseHeader(strings.Fields(string(line)))
	if err != nil {
		return nil, &stream.Diagnostic{File: name, Line: 1, Cause: err.Error()}
	}
	// The first line is left blank, so that lines keep their numbers.
	all, err := dimacs.Read(io.MultiReader(strings.NewReader("\n"), buffered), name, dimacs.Options{Strict: true})
	if diagnostic, ok := errors.AsType[*stream.Diagnostic](err); ok {
		// The reader's own advice is about flags that do not apply here.
		diagnostic.Cause = "the map is damaged or cut short"
	}
	if err != nil {
		return nil, err
	}
	m, ok := split(all.Formula, head)
	if !ok {
		return nil, fmt.Errorf("%s: the map is damaged: its parts do not fit its first line", name)
	}
	return m, nil
}

type header struct {
	format        format
	vars, entries int
}

func parseHeader(words []string) (header, error) {
	if len(words) < 2 || words[0] != magic {
		return header{}, errors.New("expected a map that psat simplify wrote, or psat bcd")
	}
	given := format(words[1])
	if given != renumbering && given != keeping {
		return header{}, fmt.Errorf("the map has format %+.20q, and this psat reads only formats %s and %s", given, renumbering, keeping)
	}
	if len(words) == 4 {
		vars, varsErr := strconv.Atoi(words[2])
		entries, entriesErr := strconv.Atoi(words[3])
		if varsErr == nil && entriesErr == nil && min(vars, entries) >= 0 && vars <= cnf.MaxVars {
			return header{given, vars, entries}, nil
		}
	}
	return header{}, errors.New("the map is damaged: expected two counts after the format")
}

func split(all *cnf.Formula, head header) (m *Map, ok bool) {
	stack := new(cnf.Formula)
	m = &Map{Input: new(cnf.Formula), format: head.format, stack: extend.Of(stack)}
	ok = head.vars <= all.Vars()
	pastExternals := head.format == keeping
	for clause := range all.Clauses() {
		switch {
		case !pastExternals:
			m.externals = slices.Clone(clause)
			pastExternals = true
			for i, l := range clause {
				ok = ok && !l.Negated() && (i == 0 || clause[i-1] < l)
			}
		case stack.Len() < head.entries:
			stack.Add(clause...)
			ok = ok && len(clause) > 0
		default:
			m.Input.Add(clause...)
		}
	}
	m.Input.Declare(head.vars)
	return m, ok && pastExternals && stack.Len() == head.entries && m.Input.Vars() == head.vars
}

// Extend turns a model of the simplified formula into one of the input, which it checks. A variable that the literals
// leave out is false.
func (m *Map) Extend(lits []cnf.Lit) (cnf.Model, error) {
	var known []cnf.Lit
	for _, l := range lits {
		switch x := int(l.Var()); {
		case m.format == keeping && x < m.Input.Vars():
			known = append(known, l)
		case m.format == keeping:
		case x >= len(m.externals):
			return cnf.Model{}, fmt.Errorf("it sets variable %v, but the simplified formula has only %d", l.Var().Pos(), len(m.externals))
		default:
			known = append(known, m.externals[x]|l&1)
		}
	}
	model := m.stack.Fork().Extend(nil, known)
	if err := model.Check(m.Input, nil); err != nil {
		return model, fmt.Errorf("it is no model of the formula that was written with this map: in the input, %w", err)
	}
	return model, nil
}

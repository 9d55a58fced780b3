// Package input reads a problem in any format that psat solves, and tells the format by the content. It also has the
// forms in which the competitions of those formats give a model.
package input

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/psat-solver/psat/internal/aig"
	"github.com/psat-solver/psat/internal/format/aiger"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/opb"
	"github.com/psat-solver/psat/internal/format/stream"
)

// A Format has the name that users give. The empty one is to be told by the content.
type Format string

// The formats.
const (
	CNF     Format = "cnf"
	WCNF    Format = "wcnf"
	OPB     Format = "opb"
	KNF     Format = "knf"
	CNFPlus Format = "cnf+"
	GCNF    Format = "gcnf"
	AIGER   Format = "aiger"
)

// ParseFormat reads the name of a format that the content may leave in doubt.
func ParseFormat(name string) (Format, error) {
	if format := Format(name); slices.Contains([]Format{CNF, WCNF, OPB}, format) {
		return format, nil
	}
	return "", fmt.Errorf("expected %s, %s or %s", CNF, WCNF, OPB)
}

// A File has a Formula if it is CNF, GCNF or AIGER, and otherwise a Problem.
type File struct {
	dimacs.File
	Format Format
	// Names has the name of each variable of OPB, unless they are x1, x2 and so on.
	Names []string
	// Circuit is set for AIGER, and the Formula is its encoding.
	Circuit *aig.Circuit
}

// Options are those of DIMACS, whose Syntax is for a file that turns out to be CNF.
type Options struct {
	dimacs.Options
	Format Format
}

// Read reads a file, compressed or not. An error is a *stream.Diagnostic, in which name stands for the source.
func Read(r io.Reader, name string, options Options) (file File, err error) {
	text, err := stream.Unwrap(r)
	if err != nil {
		return file, &stream.Diagnostic{File: name, Line: 1, Cause: err.Error()}
	}
	text, stop := stream.ReadAhead(text)
	defer stop()
	file.Format = options.Format
	if file.Format == "" {
		head := recorder{source: text}
		clues := dimacs.Sniff(&head)
		text = io.MultiReader(&head.text, &head)
		head.replaying = true
		if head.err == nil || errors.Is(head.err, io.EOF) {
			file.Format, err = formatOf(clues, name)
		}
	}
	switch {
	case err != nil:
		return file, err
	case file.Format == AIGER:
		return readCircuit(text, name)
	case file.Format == OPB:
		read, err := opb.Read(text, name, opb.Options{Relaxed: options.Relaxed, Strict: options.Strict})
		file.Problem, file.Names, file.Warnings = read.Problem, read.Names, read.Warnings
		return file, err
	}
	if syntax, tagged := syntaxes()[file.Format]; tagged {
		options.Syntax = syntax
	}
	file.File, err = dimacs.ReadText(text, name, options.Options)
	return file, err
}

// A recorder keeps what has been read from a source, and the error that has ended it.
type recorder struct {
	source    io.Reader
	text      bytes.Buffer
	err       error
	replaying bool
}

func (r *recorder) Read(into []byte) (n int, _ error) {
	if r.err == nil {
		n, r.err = r.source.Read(into)
	}
	if !r.replaying {
		r.text.Write(into[:n])
	}
	return n, r.err
}

func syntaxes() map[Format]dimacs.Syntax {
	return map[Format]dimacs.Syntax{WCNF: dimacs.WCNF, KNF: dimacs.KNF, CNFPlus: dimacs.CNFPlus, GCNF: dimacs.GCNF}
}

// formatOf needs the name only for soft clauses without a header, which also read as CNF. Such CNF is satisfied by making
// all variables true, so only a toy is likely to be that.
func formatOf(clues dimacs.Clues, name string) (Format, error) {
	const toyLines = 100
	for format, syntax := range syntaxes() {
		if clues.Syntax == syntax {
			return format, nil
		}
	}
	named := NamedFormat(name)
	switch {
	case aiger.Opens(clues.Foreign):
		return AIGER, nil
	case opb.Opens(clues.Foreign), named == OPB && (clues.Foreign != "" || clues.Either):
		return OPB, nil
	case named == WCNF && !clues.Headed:
		return WCNF, nil
	case !clues.Either || named == CNF:
		return CNF, nil
	case clues.Mentioned || clues.Contested && (clues.OddAsCNF || clues.Lines > toyLines):
		return WCNF, nil
	case !clues.Contested:
		return CNF, nil
	}
	return "", &stream.Diagnostic{File: name, Line: 1, Cause: "there is no header, and the lines read both as clauses and as weights with " +
		"soft clauses; add a header, or pass --format cnf or --format wcnf"}
}

// NamedFormat returns the format that the end of a path suggests, compressed or not. It is empty for any other path.
func NamedFormat(path string) Format {
	match := regexp.MustCompile(`(?i)\.(cnf|dimacs|wcnf|opb|knf|cnfp)(\.(gz|xz|bz2|zst|lzma))?$`).FindStringSubmatch(path)
	if match == nil {
		return ""
	}
	return map[string]Format{"cnf": CNF, "dimacs": CNF, "wcnf": WCNF, "opb": OPB, "knf": KNF, "cnfp": CNFPlus}[strings.ToLower(match[1])]
}

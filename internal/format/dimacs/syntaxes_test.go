package dimacs_test

import (
	"io"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/stream"
)

// Each of these reads in one syntax, and returns the parts that it can have.

func readCNF(r io.Reader, name string, options dimacs.Options) (*cnf.Formula, []*stream.Diagnostic, error) {
	options.Syntax = dimacs.CNF
	f, err := dimacs.Read(r, name, options)
	return f.Formula, f.Warnings, err
}

func readICNF(r io.Reader, options dimacs.Options) (*cnf.Formula, *cnf.Formula, []*stream.Diagnostic, error) {
	options.Syntax = dimacs.ClausesThenCubes
	f, err := dimacs.Read(r, "f", options)
	return f.Formula, f.Cubes, f.Warnings, err
}

func readCubes(r io.Reader, name string, options dimacs.Options) (*cnf.Formula, []*stream.Diagnostic, error) {
	options.Syntax = dimacs.OnlyCubes
	f, err := dimacs.Read(r, name, options)
	return f.Cubes, f.Warnings, err
}

func readQueries(r io.Reader, options dimacs.Options) (*cnf.Formula, []cnf.Query, error) {
	options.Syntax = dimacs.CNFOrQueries
	f, err := dimacs.Read(r, "f", options)
	return f.Formula, f.Queries, err
}

func readProjected(r io.Reader, options dimacs.Options) (*cnf.Formula, []cnf.Var, error) {
	options.Syntax = dimacs.Projected
	f, err := dimacs.Read(r, "f", options)
	return f.Formula, f.Shown, err
}

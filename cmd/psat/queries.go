package main

import (
	"cmp"
	"context"
	"fmt"
	"io"
	"iter"
	"os"

	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/format/input"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/internal/sys/stop"
	"github.com/psat-solver/psat/portfolio"
	"github.com/psat-solver/psat/worker"
)

// A file of iCNF is read whole, so that a fault in it comes before any answer. A pipe's writer may wait for each answer
// before it writes on, so there the reader hands over each query as it closes.

// arrivals are the queries of an input that is still being read.
type arrivals struct {
	queries chan cnf.Query
	*reading[input.File]
}

// readWithQueries is read, for CNF, iCNF, a circuit or a problem. On a pipe it returns at the first query.
func (r *run) readWithQueries(ctx context.Context) error {
	options, a := r.inputOptions(dimacs.CNFOrQueries), arrivals{queries: make(chan cnf.Query)}
	if !isRegular(r.input) {
		options.OnQuery = func(query cnf.Query) { a.queries <- query }
	}
	a.reading = startReading(ctx, r, r.input, func(text io.Reader, name string) (input.File, error) { return input.Read(text, name, options) })
	select {
	case first := <-a.queries:
		r.formula, r.queries, r.arriving = first.Source, []cnf.Query{first}, &a
	case <-a.done:
	case <-ctx.Done():
	}
	if r.arriving == nil {
		file, finished, err := a.wait(ctx)
		if !finished {
			return err
		}
		r.adoptFile(file)
		if file.Problem != nil {
			r.problem = &file
		}
		if r.queries = file.Queries; r.queries == nil {
			return nil
		}
		r.out.Comment("read %d queries", len(r.queries))
	}
	r.solver.Modes |= portfolio.Queries
	if _, _, err := r.config(0).Resolve(); err != nil {
		return fmt.Errorf("%s: %w", r.inputName(), err)
	}
	return nil
}

// isRegular is also true of an input that cannot be examined. Reading it will report the cause.
func isRegular(path string) bool {
	info, err := os.Stat(path)
	if path == output.Standard {
		info, err = os.Stdin.Stat()
	}
	return err != nil || info.Mode().IsRegular()
}

// allQueries yields the queries, and then any fault of the input after them. It ends early if ctx ends while it waits.
func (r *run) allQueries(ctx context.Context) iter.Seq2[cnf.Query, error] {
	return func(yield func(cnf.Query, error) bool) {
		for known, a := r.queries, r.arriving; ; {
			for _, query := range known {
				if !yield(query, nil) {
					return
				}
			}
			if a == nil {
				return
			}
			select {
			case query := <-a.queries:
				known = []cnf.Query{query}
				continue
			case <-a.done:
			case <-ctx.Done():
			}
			file, finished, err := a.wait(ctx)
			if !finished {
				yield(cnf.Query{}, cmp.Or(err, context.Cause(ctx)))
				return
			}
			warnAll(file.Warnings)
			known, a = file.Queries, nil
		}
	}
}

func (r *run) answerQueries(ctx context.Context, s *session.Session, call worker.Call) error {
	for answered, err := range s.Queries(ctx, r.allQueries(ctx), call) {
		if err == nil {
			err = r.printQuery(ctx, answered)
		}
		if err != nil {
			return err
		}
	}
	return nil
}

func (r *run) printQuery(ctx context.Context, answered session.Answer) (err error) {
	r.watchdog.Print(func() stop.Fallback {
		r.result = answered.Overall
		if answered.Query.Source != nil {
			r.formula = answered.Query.Source
		}
		r.printAnswer(answered.Result, answered.Vars, answered.Query.Assumptions)
		err = r.out.Flush()
		if err != nil || answered.Stopped || answered.Query.Last {
			return nil
		}
		return r.unknown(ctx)
	})
	return err
}

// Command peer solves a formula with one thread of a Go library, for psat bench to time.
//
//	peer psat|gini|gophersat FILE
package main

import (
	"context"
	"fmt"
	"log"
	"os"

	"github.com/crillab/gophersat/solver"
	"github.com/go-air/gini"
	"github.com/go-air/gini/z"

	"github.com/psat-solver/psat"
	"github.com/psat-solver/psat/internal/format/dimacs"
)

func main() {
	solvers := map[string]func([][]int) bool{"psat": withPsat, "gini": withGini, "gophersat": withGophersat}
	if len(os.Args) != 3 || solvers[os.Args[1]] == nil {
		log.Fatal("expected peer psat|gini|gophersat FILE")
	}
	// All get the same reader, so that none fails on a dialect.
	file, err := os.Open(os.Args[2])
	check(err)
	input, err := dimacs.Read(file, file.Name(), dimacs.Options{})
	f := input.Formula
	check(err)
	var clauses [][]int
	for lits := range f.Clauses() {
		clause := make([]int, len(lits))
		for i, l := range lits {
			clause[i] = l.DIMACS()
		}
		clauses = append(clauses, clause)
	}
	if solvers[os.Args[1]](clauses) {
		fmt.Println("s SATISFIABLE")
		os.Exit(10)
	}
	fmt.Println("s UNSATISFIABLE")
	os.Exit(20)
}

func check(err error) {
	if err != nil {
		log.Fatal(err)
	}
}

func withPsat(clauses [][]int) bool {
	s, err := psat.New(psat.Options{Threads: 1})
	check(err)
	for _, clause := range clauses {
		lits := make([]psat.Lit, len(clause))
		for i, n := range clause {
			lits[i] = psat.Lit(n)
		}
		check(s.Add(lits...))
	}
	result, err := s.Solve(context.Background())
	check(err)
	return result.Status == psat.Satisfiable
}

func withGini(clauses [][]int) bool {
	g := gini.New()
	for _, clause := range clauses {
		for _, n := range clause {
			g.Add(z.Dimacs2Lit(n))
		}
		g.Add(z.LitNull)
	}
	return g.Solve() == 1
}

func withGophersat(clauses [][]int) bool {
	return solver.New(solver.ParseSlice(clauses)).Solve() == solver.Sat
}

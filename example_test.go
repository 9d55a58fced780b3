package psat_test

import (
	"context"
	"fmt"
	"log"
	"os"
	"slices"
	"strings"

	"github.com/psat-solver/psat"
)

// solverOf returns a solver with these clauses.
func solverOf(clauses ...[]psat.Lit) *psat.Solver {
	s, err := psat.New(psat.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, clause := range clauses {
		if err := s.Add(clause...); err != nil {
			log.Fatal(err)
		}
	}
	return s
}

func Example() {
	const rain, wet, slippery psat.Lit = 1, 2, 3
	ctx := context.Background()
	s, err := psat.New(psat.Options{})
	if err != nil {
		log.Fatal(err)
	}
	for _, clause := range [][]psat.Lit{{rain.Not(), wet}, {wet.Not(), slippery}} {
		if err := s.Add(clause...); err != nil {
			log.Fatal(err)
		}
	}

	result, err := s.Solve(ctx, rain)
	fmt.Println(result.Status, result.Model.Holds(slippery), err)

	if err := s.Add(slippery.Not()); err != nil {
		log.Fatal(err)
	}
	result, err = s.Solve(ctx, rain)
	fmt.Println(result.Status, result.Failed, err)
	// Output:
	// SATISFIABLE true <nil>
	// UNSATISFIABLE [1] <nil>
}

func ExampleSolver_Implied() {
	s := solverOf([]psat.Lit{-1, 2}, []psat.Lit{-2, -3}, []psat.Lit{4, 5})
	fmt.Println(s.Implied(1))
	fmt.Println(s.Implied(1, 3))
	// Output:
	// [1 2 -3] true <nil>
	// [] false <nil>
}

func ExampleSolver_MinimizeCore() {
	s := solverOf([]psat.Lit{-1, -2, -3}, []psat.Lit{-2, -4})
	fmt.Println(s.MinimizeCore(context.Background(), 5, 4, 3, 2, 1))
	// Output: [4 2] <nil>
}

func ExampleSolver_Models() {
	s := solverOf([]psat.Lit{1, 2}, []psat.Lit{-1, -2}, []psat.Lit{3, 4})
	var found []string
	for model, err := range s.Models(context.Background(), []psat.Var{1, 2}) {
		if err != nil {
			log.Fatal(err)
		}
		found = append(found, fmt.Sprint(model.Holds(1), model.Holds(2)))
	}
	slices.Sort(found)
	fmt.Printf("%q\n", found)
	// Output: ["false true" "true false"]
}

func ExampleSolver_Prefer() {
	s := solverOf([]psat.Lit{-1, -2}, []psat.Lit{-1, -3})
	if err := s.Prefer(3, 1, 2); err != nil {
		log.Fatal(err)
	}
	result, err := s.Solve(context.Background())
	fmt.Println(slices.Collect(result.Model.Lits()), err)
	// Output: [-1 2 3] <nil>
}

func ExampleSolver_ReadDIMACS() {
	s := solverOf([]psat.Lit{3})
	warnings, err := s.ReadDIMACS(strings.NewReader("1 -2 0\n"))
	fmt.Println(warnings, err)
	if err := s.WriteDIMACS(os.Stdout); err != nil {
		log.Fatal(err)
	}
	// Output:
	// [DIMACS:1: there is no 'p cnf' header] <nil>
	// p cnf 3 2
	// 3 0
	// 1 -2 0
}

package main

import (
	"os"
	"runtime/debug"

	"github.com/psat-solver/psat/internal/cnf"
)

const (
	// Below so many literals, garbage is too little to matter.
	largeLiterals = 100_000
	// garbagePercent is the garbage, as a share of the live heap, that starts a collection.
	garbagePercent = 20
)

// tuneCollector keeps garbage from doubling the memory of a large run. The arrays hold no pointers, so a collection has
// next to nothing to scan. GOGC overrides it.
func tuneCollector(f *cnf.Formula) {
	if os.Getenv("GOGC") == "" && f.Literals() >= largeLiterals {
		debug.SetGCPercent(garbagePercent)
	}
}

// relaxCollector undoes that for a check. Its lists are full of pointers, so collections are dear.
func relaxCollector() {
	const usualPercent = 100
	if os.Getenv("GOGC") == "" {
		debug.SetGCPercent(usualPercent)
	}
}

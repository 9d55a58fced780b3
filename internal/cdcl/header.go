package cdcl

import "github.com/psat-solver/psat/internal/cnf"

// The engine's own flags in a clause header.
const (
	garbageFlag = cnf.FirstEngineFlag << iota
	// reasonFlag protects a reason. It is set only during a reduction.
	reasonFlag
	// unusedImportFlag marks an import until analysis first resolves it.
	unusedImportFlag
	// fillerFlag marks a pair of words that a shortened clause left behind.
	fillerFlag
	// triedFlag marks a clause that vivification has tried in its present pass.
	triedFlag
)

// A Source is the worker from which a clause was imported. It fills the top byte of the clause's header.
type Source uint8

// Sources is the number of values that a Source can have.
const Sources = 1 << 8

const sourceShift = 24

func importedHeader(glue cnf.Glue, from Source) cnf.Header {
	return cnf.LearntHeader(glue) | unusedImportFlag | cnf.Header(from)<<sourceShift
}

func sourceOf(h cnf.Header) Source { return Source(h >> sourceShift) }

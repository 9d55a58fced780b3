package check

import (
	"math"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/cnf"
)

func TestALogGivesItsRecordsBackInBothOrders(t *testing.T) {
	const count = 3 * logBlock / 50
	hintsOf := func(i int64) []serial {
		return []serial{serial(i), -serial(i), wide, math.MaxInt32, math.MaxInt32 + 1, -serial(i) << 32}
	}
	log := new(stepLog)
	defer log.close()
	w := log.newWriter()
	for i := range int64(count) {
		w.add(lemmaSerial(i), cnf.Clause(int(i+1), -cnf.MaxVars), hintsOf(i))
	}
	w.flush()
	for _, backwards := range []bool{false, true} {
		var seen int64
		for r := range log.records(backwards) {
			i := seen
			if backwards {
				i = count - 1 - seen
			}
			lits, hints := r.decode(nil, nil)
			if r.serial != lemmaSerial(i) || !slices.Equal(lits, cnf.Clause(int(i+1), -cnf.MaxVars)) || !slices.Equal(hints, hintsOf(i)) {
				t.Fatalf("record %d is %v, %v, %v", i, r.serial, lits, hints)
			}
			seen++
		}
		if seen != count || log.file == nil || log.err() != nil {
			t.Errorf("%d records came back, from %v: %v", seen, log.file, log.err())
		}
	}
}

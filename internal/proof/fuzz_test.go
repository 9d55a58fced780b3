package proof_test

import (
	"bytes"
	"iter"
	"reflect"
	"slices"
	"testing"

	"github.com/psat-solver/psat/internal/proof"
)

// whole copies the steps before any error.
func whole(steps iter.Seq2[proof.Step, error]) (list []proof.Step, err error) {
	for step, err := range steps {
		if err != nil {
			return list, err
		}
		if step.Delete {
			step.ID = 0
		}
		step.Clause, step.Hints = slices.Concat(step.Clause), slices.Concat(step.Hints)
		list = append(list, step)
	}
	return list, nil
}

// FuzzSteps writes what was read in the other encoding, and reads that.
func FuzzSteps(f *testing.F) {
	for _, text := range []string{"1 -2 0\nc x\nd 1 0\n0\n", "a\x04\x83\x01\x00d\x04\x00", "4 2 0 1 -2 0\n4 d 1 0\n", "a\x08\x04\x00\x02\x05\x00d\x02\x00"} {
		f.Add([]byte(text))
	}
	f.Fuzz(func(t *testing.T, text []byte) {
		for from, to := range map[proof.Format]proof.Format{proof.Binary: proof.Text, proof.Text: proof.Binary} {
			var file bytes.Buffer
			steps, _ := whole(proof.LRATSteps(bytes.NewReader(text), from))
			err := proof.WriteHinted(&file, proof.LRAT, to, slices.Values(steps))
			if again, readErr := whole(proof.LRATSteps(&file, to)); err != nil || readErr != nil || !reflect.DeepEqual(again, steps) {
				t.Errorf("LRAT %v came back as %v: %v, %v", steps, again, err, readErr)
			}

			steps, _ = whole(proof.Steps(bytes.NewReader(text), from))
			if end := slices.IndexFunc(steps, func(s proof.Step) bool { return !s.Delete && len(s.Clause) == 0 }); end >= 0 {
				steps = steps[:end+1]
			}
			output := proof.NewOutput(&file, to)
			log := output.NewBuffer()
			for _, step := range steps {
				if step.Delete {
					log.Delete(step.Clause...)
				} else {
					log.Add(step.Clause...)
				}
			}
			commit(t, output, log)
			if again, err := whole(proof.Steps(&file, to)); err != nil || !reflect.DeepEqual(again, steps) {
				t.Errorf("DRAT %v came back as %v: %v", steps, again, err)
			}
		}
	})
}

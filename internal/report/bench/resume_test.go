package bench

import (
	_ "embed"
	"encoding/json"
	"errors"
	"io"
	"math"
	"reflect"
	"strings"
	"testing"
	"time"
)

// format1 must open in every later release. Never change it.
//
//go:embed testdata/format1.json
var format1 string

func fresh() *Results {
	return New([]Solver{{Command: "psat", SHA256: "aa"}}, []Formula{{File: "a.cnf", SHA256: "bb"}, {File: "b.cnf", SHA256: "cc"}}, 10*time.Second)
}

func TestFormat1OpensWholeAndGivesItsTotals(t *testing.T) {
	var stored Results
	strict := json.NewDecoder(strings.NewReader(format1))
	strict.DisallowUnknownFields()
	if err := strict.Decode(&stored); err != nil {
		t.Fatal(err)
	}
	r := fresh()
	if runs, err := r.Resume([]byte(format1)); err != nil || runs != 2 {
		t.Fatalf("%d runs, and %v", runs, err)
	}
	r.sumUp()
	if math.Abs(r.Solvers[0].SGM-stored.Solvers[0].SGM) < 1e-9 {
		r.Solvers[0].SGM = stored.Solvers[0].SGM
	}
	if !reflect.DeepEqual(*r, stored) {
		t.Errorf("got %+v, want %+v", *r, stored)
	}
}

func TestResultsThatDoNotFitAreRefused(t *testing.T) {
	for want, text := range map[string]string{
		"later psat":    strings.Replace(format1, `"format": 1`, `"format": 2`, 1),
		"whole results": format1[:len(format1)/2],
		"another build": strings.Replace(format1, `"aa"`, `"ab"`, 1),
		"damaged":       strings.Replace(format1, `"timeout"`, `"late"`, 1),
	} {
		if _, err := fresh().Resume([]byte(text)); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("got %v, want an error about %q", err, want)
		}
	}
}

// FuzzResume wants whatever is taken over to make a report once it is complete, and to be taken over again.
func FuzzResume(f *testing.F) {
	f.Add(format1)
	f.Add(`{"format":1,"limit_seconds":10,"solvers":[{}]}`)
	f.Fuzz(func(t *testing.T, text string) {
		r := fresh()
		runs, err := r.Resume([]byte(text))
		if err != nil {
			return
		}
		saved, err := json.Marshal(r)
		for i := range r.Formulas {
			if f := &r.Formulas[i]; len(f.Runs) == 0 {
				f.Runs = []Run{{Solver: "psat", Status: TimedOut, Seconds: r.LimitSeconds}}
			}
		}
		r.sumUp()
		if err = errors.Join(err, r.Page().WriteHTML(io.Discard), r.WriteCSV(io.Discard)); err != nil {
			t.Fatal(err)
		}
		if again, err := fresh().Resume(saved); err != nil || again != runs {
			t.Errorf("%d runs came back as %d: %v", runs, again, err)
		}
	})
}

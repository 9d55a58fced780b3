package session_test

import (
	"bytes"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/psat-solver/psat/internal/checkpoint"
	"github.com/psat-solver/psat/internal/cluster"
	"github.com/psat-solver/psat/internal/cnf"
	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/format/dimacs"
	"github.com/psat-solver/psat/internal/session"
	"github.com/psat-solver/psat/internal/sys/claim"
	"github.com/psat-solver/psat/internal/testkit"
	"github.com/psat-solver/psat/worker"
)

// The folders in testdata are as a release wrote them, and never change. Each has the problem, as iCNF. In "whole" a
// run with proofs was stopped twice, and then refuted the formula. In "shards", the first of three has finished, the
// second was stopped, and the third has not started. "model" has one.

func stored(t *testing.T, name string) *trial {
	t.Helper()
	return storedIn(t, "format1", name)
}

func storedIn(t *testing.T, format, name string) *trial {
	t.Helper()
	x := newTrial(t, 1, make(map[string]int))
	must(t, os.CopyFS(string(x.Folder), os.DirFS(filepath.Join("testdata", format, name))))
	text, err := os.ReadFile(x.file("problem.icnf"))
	must(t, err)
	file, err := dimacs.Read(bytes.NewReader(text), name, dimacs.Options{Syntax: dimacs.ClausesThenCubes})
	x.Formula, x.Cubes = file.Formula, file.Cubes
	must(t, err)
	x.proofs, x.small = name != "model", false
	return x
}

func (x *trial) file(name string) string { return filepath.Join(string(x.Folder), name) }

func (x *trial) finish(shard checkpoint.Shard) outcome {
	return x.run(shard, 1, effort.Limit[effort.Ticks]{})
}

func TestFormat1StillOpens(t *testing.T) {
	whole := stored(t, "whole")
	whole.judgeWhole(whole.run(checkpoint.Shard{}, 0, effort.Limit[effort.Ticks]{}))
	model := stored(t, "model")
	model.judgeWhole(model.run(checkpoint.Shard{}, 0, effort.Limit[effort.Ticks]{}))

	x := stored(t, "shards")
	if c := x.collect(); !slices.Equal(c.In(cluster.Finished, cluster.Stopped), []int{1, 2}) || c.Shards[1].Stage != cluster.Stopped || c.Shards[1].Refuted == 0 {
		t.Fatalf("%+v", c.Survey)
	}
	// The third shard must be dealt what the others were not.
	x.finish(checkpoint.Shard{Index: 2, Count: 3})
	x.finish(checkpoint.Shard{Index: 3, Count: 3})
	c := x.collect()
	x.judge(c.Verdict, c.Model)
}

// In "stopped" a run with proofs has saved some lemmas, and in format 3 a snapshot with added variables.
func TestTheLaterFormatsStillOpen(t *testing.T) {
	for _, format := range []string{"format2", "format3"} {
		x := storedIn(t, format, "stopped")
		x.judgeWhole(x.finish(checkpoint.Shard{}))
		if x.met["learnt clauses"] == 0 || x.met["joined proofs"] == 0 || (x.met["snapshots"] > 0) != (format == "format3") {
			t.Errorf("%s: the run met %v", format, x.met)
		}
		model := storedIn(t, format, "model")
		saved, err := model.Folder.Peek(t.Context())
		must(t, err)
		model.judgeWhole(model.run(checkpoint.Shard{}, 0, effort.Limit[effort.Ticks]{}))
		if model.met[fmt.Sprint("answers ", cnf.Satisfiable)] != 1 || saved.Vars != model.Formula.Vars() {
			t.Errorf("%s: the run met %v", format, model.met)
		}
	}
}

func TestAJournalCutAtAnyByteResumes(t *testing.T) {
	t.Parallel()
	for _, name := range []string{"whole", "model"} {
		x := stored(t, name)
		all, err := os.ReadFile(x.file("run.journal"))
		must(t, err)
		var elapsed []float64
		for size := 0; size <= len(all); size += 1 + 10*(5-cases(5)) {
			must(t, os.WriteFile(x.file("run.journal"), all[:size], 0o666))
			survey, err := cluster.SurveyOf(t.Context(), x.Folder, claim.Held)
			must(t, err)
			if survey.Whole != nil {
				elapsed = append(elapsed, survey.Whole.Elapsed)
			}
			// No record is shorter than this step, so a run resumes from a cut in each.
			if size%11 == 0 {
				x.judgeWhole(x.finish(checkpoint.Shard{}))
				x.removeNewSegments()
			}
		}
		// Each whole record before the cut still counts.
		if !slices.IsSorted(elapsed) || len(slices.Compact(elapsed)) < 3 {
			t.Errorf("%s: the cuts leave the times %v", name, slices.Compact(elapsed))
		}
		t.Logf("%s: %d bytes, %v", name, len(all), x.met)
	}
}

func (x *trial) removeNewSegments() {
	segments, _ := filepath.Glob(x.file("run.[4-9].drat"))
	for _, path := range segments {
		must(x, os.Remove(path))
	}
}

func TestDamageAtAnyByteIsRefusedAndLeftAlone(t *testing.T) {
	const closingRecord = 12
	x := stored(t, "whole")
	all, err := os.ReadFile(x.file("run.journal"))
	must(t, err)
	for at := range len(all) - closingRecord {
		damaged := slices.Clone(all)
		damaged[at] ^= 1 << (at % 8)
		must(t, os.WriteFile(x.file("run.journal"), damaged, 0o666))
		_, err := session.New(x.Formula, x.config(checkpoint.Shard{})).Run(t.Context(), worker.Call{})
		after, _ := os.ReadFile(x.file("run.journal"))
		if err == nil || !bytes.Equal(after, damaged) || !strings.Contains(err.Error(), "damaged") && !strings.Contains(err.Error(), "newer psat") {
			t.Fatalf("byte %d: %v", at, err)
		}
	}
}

func TestATailOfZerosOrNoiseIsDropped(t *testing.T) {
	noise := make([]byte, 5000)
	for i, random := 0, testkit.Rand(0); i < len(noise); i++ {
		noise[i] = byte(random.Uint32())
	}
	for _, tail := range [][]byte{make([]byte, 5000), noise} {
		for _, share := range []float64{0.005, 0.03, 0.6, 1} {
			x := stored(t, "whole")
			all, err := os.ReadFile(x.file("run.journal"))
			must(t, err)
			kept := all[:int(share*float64(len(all)))]
			if len(kept) < len("psat journal, format 1\n") && tail[0] != 0 {
				continue
			}
			must(t, os.WriteFile(x.file("run.journal"), slices.Concat(kept, tail), 0o666))
			x.judgeWhole(x.finish(checkpoint.Shard{}))
		}
	}
}

func TestADamagedProofIsNotJoined(t *testing.T) {
	for name, damage := range map[string]func(path string, content []byte) error{
		"has lost a part": func(path string, _ []byte) error { return os.Remove(path) },
		"rests on":        func(path string, content []byte) error { return os.WriteFile(path, content[:len(content)/2], 0o666) },
		"checksum":        func(path string, content []byte) error { content[1] ^= 1; return os.WriteFile(path, content, 0o666) },
	} {
		x := stored(t, "whole")
		content, err := os.ReadFile(x.file("run.1.drat"))
		must(t, err)
		must(t, damage(x.file("run.1.drat"), content))
		if err := x.Folder.Join(t.Context(), nil, true); !strings.Contains(fmt.Sprint(err), name) {
			t.Errorf("%s: %v", name, err)
		}
	}
}

func TestAWholeRunNeedsTheShardsThatItBorrowedFrom(t *testing.T) {
	x := stored(t, "shards")
	x.judgeWhole(x.finish(checkpoint.Shard{}))
	must(t, os.Remove(x.file("shard-1-of-3.journal")))
	if err := x.Folder.Join(t.Context(), nil, true); !strings.Contains(fmt.Sprint(err), "rests on shard 1") {
		t.Error(err)
	}
}

func TestOnlyTheNewestFormatIsWritten(t *testing.T) {
	x := stored(t, "shards")
	before, err := os.ReadFile(x.file("shard-2-of-3.journal"))
	must(t, err)
	x.finish(checkpoint.Shard{Index: 2, Count: 3})
	x.finish(checkpoint.Shard{Index: 3, Count: 3})
	for name, want := range map[string][]byte{
		"shard-2-of-3.journal": bytes.Replace(before, []byte("format 1"), []byte("format 3"), 1),
		"shard-3-of-3.journal": []byte("psat journal, format 3\n"),
	} {
		if got, _ := os.ReadFile(x.file(name)); !bytes.HasPrefix(got, want) {
			t.Errorf("%s begins with %.30q", name, got)
		}
	}
}

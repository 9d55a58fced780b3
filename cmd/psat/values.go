package main

import (
	"errors"
	"fmt"
	"strconv"
	"strings"
	"time"

	"github.com/psat-solver/psat/internal/effort"
	"github.com/psat-solver/psat/internal/output"
	"github.com/psat-solver/psat/internal/proof"
	"github.com/psat-solver/psat/worker"
)

// This file parses the values of flags.

// store returns a flag's function, which parses its text into a variable.
func store[T any](variable *T, parse func(string) (T, error)) func(string) error {
	return func(text string) (err error) {
		*variable, err = parse(text)
		return err
	}
}

func parseLimit[T ~int64](text string) (effort.Limit[T], error) {
	n, err := parseCount(text, 63)
	return effort.AtMost(T(n)), err
}

func storePath(path *string) func(string) error {
	return func(text string) error {
		if text == "" || text == output.Standard {
			return errors.New("expected a path; standard output is kept for the answer")
		}
		*path = text
		return nil
	}
}

func storePositive(n *uint64) func(string) error {
	return func(text string) (err error) {
		*n, err = parseCount(text, 63)
		if err != nil || *n == 0 {
			return errors.New("expected a whole number from 1")
		}
		return nil
	}
}

func (o *choices) storeFormat(ifTrue, ifFalse proof.Format) func(string) error {
	return func(text string) error {
		on, err := strconv.ParseBool(text)
		if err != nil {
			return errors.New("expected true or false")
		}
		o.proof.Format = ifFalse
		if on {
			o.proof.Format = ifTrue
		}
		return nil
	}
}

func parseCount(text string, bits int) (uint64, error) {
	n, err := strconv.ParseUint(text, 10, bits)
	if err != nil {
		return 0, fmt.Errorf("expected a whole number from 0 to 2^%d-1", bits)
	}
	return n, nil
}

func parseFromOne(text string, most int) (int, error) {
	n, err := strconv.Atoi(strings.TrimSpace(text))
	if err != nil || n < 1 || n > most {
		return 0, fmt.Errorf("expected a whole number from 1 to the limit of %d", most)
	}
	return n, nil
}

func parseThreads(text string) (int, error) { return parseFromOne(text, worker.MaxThreads) }

func parseTime(text string) (time.Duration, error) {
	const century = 100 * 365 * 24 * time.Hour
	if seconds, err := strconv.ParseFloat(text, 64); err == nil {
		text = fmt.Sprintf("%.9fs", min(seconds, century.Seconds()))
	}
	limit, err := time.ParseDuration(text)
	if err != nil || limit <= 0 {
		return 0, errors.New("expected seconds above 0, or a time such as 90m or 1h30m")
	}
	return limit, nil
}

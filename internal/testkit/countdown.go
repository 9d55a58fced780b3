package testkit

import "context"

// An Impatient context ends once its Err has been called so many times. That cancels work at a point that repeats.
type Impatient struct {
	context.Context
	// Looks are those that are left.
	Looks int
}

// Countdown returns one for a single goroutine.
func Countdown(ctx context.Context, looks int) *Impatient { return &Impatient{ctx, looks} }

// Err uses up a look.
func (c *Impatient) Err() error {
	c.Looks--
	if c.Looks < 0 {
		return context.Canceled
	}
	return nil
}

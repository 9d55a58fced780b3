package effort

import "sync"

// A Task is a share of a technique's work. Any number of other goroutines may run it, or none. It returns soon after
// its meter stops, or the technique ends.
type Task func(*Meter)

// A Crew is the other workers, as the one that runs a technique sees them.
type Crew interface {
	// Offer replaces the task that they may run. Nil withdraws it. The caller's meter must have been synced.
	Offer(task Task)
	// Wait lets a little time pass.
	Wait()
}

// SetSync gives the meter a function that waits until all other workers' clocks have passed this one's.
func (m *Meter) SetSync(sync func()) { m.sync = sync }

// Sync must come before each use of the data that the goroutines of a task share. In a deterministic run it puts those
// uses in the order of their workers' clocks, so that they repeat. The turn lasts until the meter next pauses.
// Olszewski, Ansel and Amarasinghe, "Kendo: Efficient Deterministic Multithreading in Software".
func (m *Meter) Sync() {
	if m.sync != nil {
		m.Pause()
		m.sync()
	}
}

// ForEach runs jobs, which are numbered from 0, on this worker and on any of the crew that are free. Each job is given
// the meter of the worker that runs it. Every job is run, even if that meter has stopped. A panic in any job ends
// ForEach with the same panic.
func ForEach(crew Crew, meter *Meter, jobs int, job func(number int, meter *Meter)) {
	list := jobList{job: job, jobs: jobs}
	meter.Sync()
	crew.Offer(func(meter *Meter) {
		for more := true; more && !meter.Stopped(); {
			more = list.runNext(meter)
		}
	})
	for more := true; more; {
		more = list.runNext(meter)
	}
	crew.Offer(nil)
	for list.pending(meter) {
		crew.Wait()
		// A pause may be where the user stops the solve.
		meter.Pause()
	}
	if list.failure != nil {
		panic(list.failure)
	}
}

type jobList struct {
	job  func(int, *Meter)
	jobs int

	mutex        sync.Mutex
	begun, ended int
	// failure is the value of a panic.
	failure any
}

// runNext reports false if all jobs have begun.
func (l *jobList) runNext(meter *Meter) bool {
	meter.Sync()
	l.mutex.Lock()
	number := l.begun
	l.begun = min(number+1, l.jobs)
	l.mutex.Unlock()
	if number == l.jobs {
		return false
	}
	defer l.end()
	l.job(number, meter)
	meter.Sync()
	return true
}

// end must be deferred. It keeps a panic for ForEach, and lets it go on here too.
func (l *jobList) end() {
	failure := recover()
	l.mutex.Lock()
	defer l.mutex.Unlock()
	l.ended++
	if failure != nil {
		l.failure = failure
		panic(failure)
	}
}

func (l *jobList) pending(meter *Meter) bool {
	meter.Sync()
	l.mutex.Lock()
	defer l.mutex.Unlock()
	return l.ended < l.jobs
}

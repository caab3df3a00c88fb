package batch

import (
	"fmt"
	"io"
	"os"
	"sync"
	"time"

	"fuzzyrt/internal/base/astext"
)

// progress writes a line as each case starts and ends, with the time left.
type progress struct {
	sync.Mutex
	w           io.Writer
	jobs        int
	done, total int

	left        map[*task]*effort
	solvedBytes int64
	solvedTime  time.Duration
}

// effort is what is known of a case's work, which is taken to grow with its file.
type effort struct {
	bytes int64
	began time.Time // zero until it does
}

func newProgress(w io.Writer, pending []*task, total, jobs int) *progress {
	p := &progress{w: w, jobs: jobs, done: total - len(pending), total: total, left: map[*task]*effort{}}
	for _, t := range pending {
		p.left[t] = &effort{bytes: sizeOf(t.input)}
	}
	return p
}

// sizeOf gives the bytes of a file, or of the files directly in a folder.
func sizeOf(input string) (bytes int64) {
	info, err := os.Stat(input)
	if err != nil {
		return 0
	}
	if !info.IsDir() {
		return info.Size()
	}
	entries, _ := os.ReadDir(input)
	for _, entry := range entries {
		if info, err := entry.Info(); err == nil {
			bytes += info.Size()
		}
	}
	return bytes
}

func (p *progress) say(t *task, text string) {
	p.Lock()
	defer p.Unlock()
	fmt.Fprintf(p.w, "[%d/%d] %s\n", p.done, p.total, astext.Line(t.folder.name()+": "+text))
}

func (p *progress) begin(t *task) {
	p.Lock()
	defer p.Unlock()
	p.left[t].began = time.Now()
}

func (p *progress) end(t *task) {
	p.Lock()
	own := p.left[t]
	delete(p.left, t)
	if p.done++; t.err == nil && !own.began.IsZero() {
		p.solvedBytes, p.solvedTime = p.solvedBytes+own.bytes, p.solvedTime+time.Since(own.began)
	}
	text := t.outcome()
	if len(p.left) > 0 && p.solvedBytes > 0 {
		text += fmt.Sprintf("; about %v left", max(time.Second, p.timeLeft(time.Now()).Round(time.Second)))
	}
	p.Unlock()
	p.say(t, text)
}

func (p *progress) timeLeft(now time.Time) time.Duration {
	var sum, longest time.Duration
	for _, e := range p.left {
		own := time.Duration(float64(p.solvedTime) * float64(e.bytes) / float64(p.solvedBytes))
		if !e.began.IsZero() {
			own = max(0, own-now.Sub(e.began))
		}
		sum, longest = sum+own, max(longest, own)
	}
	return max(longest, sum/time.Duration(p.jobs))
}
